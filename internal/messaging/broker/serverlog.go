package broker

import (
	"fmt"
	"strings"
	"time"

	"github.com/rs/zerolog"
)

// serverLog passes nats-server's log to zerolog. Its routine notices are debug lines,
// and a client that misbehaves in a loop cannot flood the rest.
type serverLog struct {
	log, sampled zerolog.Logger
	secret       string
	turnaways    *turnawayList
	fatal        chan error // the first fault that stops the server
}

func newServerLog(log zerolog.Logger, secret string) *serverLog {
	log = log.With().Str("part", "broker").Logger()
	return &serverLog{
		log:       log,
		sampled:   log.Sample(&zerolog.BurstSampler{Burst: 20, Period: 10 * time.Second}),
		secret:    secret,
		turnaways: newTurnawayList(),
		fatal:     make(chan error, 1),
	}
}

func (l *serverLog) write(event *zerolog.Event, format string, args []any) {
	if event.Enabled() {
		event.Msg(strings.ReplaceAll(fmt.Sprintf(format, args...), l.secret, "takt"))
	}
}

func (l *serverLog) Tracef(string, ...any)              {}
func (l *serverLog) Debugf(string, ...any)              {}
func (l *serverLog) Noticef(format string, args ...any) { l.write(l.log.Debug(), format, args) }

// Errorf takes a failed write as fatal: the server runs on, but its stream stores nothing more until it is started again.
func (l *serverLog) Errorf(format string, args ...any) {
	if strings.Contains(format, "critical write error") || strings.Contains(format, "will be DISABLED") {
		l.Fatalf(format, args...)
	} else {
		l.write(l.sampled.Error(), format, args)
		if line := fmt.Sprintf(format, args...); !strings.Contains(line, l.secret) {
			l.turnaways.read(line)
		}
	}
}

func (l *serverLog) Warnf(format string, args ...any) {
	if !strings.HasPrefix(format, "Maximum payloads") { // 8 MB and its envelope are just over what nats-server likes
		l.write(l.sampled.Warn(), format, args)
	}
}

func (l *serverLog) Fatalf(format string, args ...any) {
	l.write(l.log.Error(), format, args)
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
	}
}
