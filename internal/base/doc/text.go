package doc

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// UTF8 returns a file in UTF-8, UTF-16 or Windows-1252 as UTF-8 with no byte order mark.
// A stray byte in a UTF-8 file is read as Windows-1252, and leaves the other letters as they are.
func UTF8(file []byte) []byte {
	file = bytes.TrimPrefix(file, []byte("\ufeff"))
	// The decoders put U+FFFD for what they cannot read, and so never fail.
	switch {
	case len(file) >= 2 && (file[0] == 0xff && file[1] == 0xfe || file[0] != 0 && file[1] == 0):
		file, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Bytes(file)
	case len(file) >= 2 && (file[0] == 0xfe && file[1] == 0xff || file[0] == 0 && file[1] != 0):
		file, _ = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Bytes(file)
	case utf8.Valid(file):
	case isMostlyUTF8(file):
		file = decodeStrays(file)
	default:
		file, _ = charmap.Windows1252.NewDecoder().Bytes(file)
	}
	return file
}

// isMostlyUTF8 tells UTF-8 with stray bytes from Windows-1252 in which a pair such as ß“ happens to be valid UTF-8.
// A letter from À to ÿ in UTF-8 decides it, since no real text has the Ã that it would be instead.
func isMostlyUTF8(file []byte) bool {
	valid := bytes.ToValidUTF8(file, nil)
	return bytes.IndexByte(valid, "ä"[0]) >= 0 || len(valid)-utf8.RuneCount(valid) > len(file)-len(valid)
}

func decodeStrays(file []byte) []byte {
	text := make([]byte, 0, len(file)+16)
	for len(file) > 0 {
		r, size := utf8.DecodeRune(file)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(file[0])
		}
		text, file = utf8.AppendRune(text, r), file[size:]
	}
	return text
}
