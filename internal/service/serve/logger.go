package serve

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/rs/zerolog"
	terminal "golang.org/x/term"
)

// NewLogger returns a logger that writes lines for people to a terminal, and JSON to anything else.
func NewLogger(w io.Writer, level zerolog.Level) zerolog.Logger {
	file, isFile := w.(*os.File)
	w = escapingWriter{w}
	if isFile && terminal.IsTerminal(int(file.Fd())) {
		w = zerolog.ConsoleWriter{Out: w, TimeFormat: time.TimeOnly, NoColor: os.Getenv("NO_COLOR") != "", FormatPrepare: plainMessage}
	}
	return zerolog.New(zerolog.SyncWriter(w)).Level(level).With().Timestamp().Logger()
}

// unescaped matches what zerolog writes as it is, although it steers a terminal: DEL, the C1 controls such as U+009B,
// and the marks that break a line or turn its direction. They can stand only inside a string, where \u is JSON too.
var unescaped = regexp.MustCompile(`[\x{7f}-\x{9f}\x{2028}-\x{202e}\x{2066}-\x{2069}]`)

type escapingWriter struct{ out io.Writer }

func (w escapingWriter) Write(line []byte) (int, error) {
	_, err := w.out.Write(unescaped.ReplaceAllFunc(line, func(c []byte) []byte { return fmt.Appendf(nil, `\u%04x`, bytes.Runes(c)[0]) }))
	return len(line), err
}

// debugWriter takes the lines of a library that logs by itself.
type debugWriter struct{ log zerolog.Logger }

func (w debugWriter) Write(line []byte) (int, error) {
	w.log.Debug().Msg(strings.TrimSpace(string(line)))
	return len(line), nil
}

// plainMessage keeps ids, which users choose, from steering the terminal. Other fields are quoted already.
func plainMessage(event map[string]any) error {
	if message, ok := event[zerolog.MessageFieldName].(string); ok {
		event[zerolog.MessageFieldName] = strings.Map(func(r rune) rune {
			if unicode.IsControl(r) {
				return ' '
			}
			return r
		}, message)
	}
	return nil
}
