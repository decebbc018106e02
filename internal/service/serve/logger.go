package serve

import (
	"io"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/rs/zerolog"
	terminal "golang.org/x/term"
)

// NewLogger returns a logger that writes lines for people to a terminal, and JSON to anything else.
func NewLogger(w io.Writer, level zerolog.Level) zerolog.Logger {
	if file, ok := w.(*os.File); ok && terminal.IsTerminal(int(file.Fd())) {
		w = zerolog.ConsoleWriter{Out: w, TimeFormat: time.TimeOnly, NoColor: os.Getenv("NO_COLOR") != "", FormatPrepare: plainMessage}
	}
	return zerolog.New(zerolog.SyncWriter(w)).Level(level).With().Timestamp().Logger()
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
