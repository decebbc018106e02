package plant

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"

	"takt/internal/base/doc"
)

var errTooLarge = fmt.Errorf("the file is larger than %d MB, which is the limit; split the plant, or share operations through products",
	MaxFileSize>>20)

// ReadText reads a text file of at most [MaxFileSize] bytes, and returns it as UTF-8 with no byte order mark.
// The file may be in UTF-8, UTF-16 or Windows-1252.
func ReadText(r io.Reader) ([]byte, error) {
	text, err := readAll(r)
	if err != nil {
		return nil, err
	}
	text = doc.UTF8(text)
	if at := bytes.IndexByte(text, 0); at >= 0 {
		line := 1 + bytes.Count(text[:at], []byte{'\n'})
		return nil, fmt.Errorf("the file is not text, since line %d holds a NUL byte; remove that, or save the file as UTF-8", line)
	}
	const dosEndMark = "\x1a"
	return unfence(bytes.TrimSuffix(text, []byte(dosEndMark))), nil
}

// readAll reads up to MaxFileSize. A file that tells a greater size is refused unread.
func readAll(r io.Reader) ([]byte, error) {
	var buf bytes.Buffer
	if f, ok := r.(fs.File); ok {
		if info, err := f.Stat(); err == nil {
			if info.Size() > MaxFileSize {
				return nil, errTooLarge
			}
			buf.Grow(int(info.Size()) + bytes.MinRead)
		}
	}
	n, err := buf.ReadFrom(io.LimitReader(r, MaxFileSize+1))
	if n > MaxFileSize {
		return nil, errTooLarge
	}
	return buf.Bytes(), err
}

// unfence drops the ``` lines around a text that was copied from Markdown. The lines keep their numbers.
func unfence(text []byte) []byte {
	inner, fenced := bytes.CutSuffix(bytes.TrimRight(text, " \r\n"), []byte("\n```"))
	if first := bytes.IndexByte(inner, '\n'); fenced && first >= 0 && bytes.HasPrefix(inner, []byte("```")) {
		return inner[first:]
	}
	return text
}
