package serve

import (
	"errors"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"takt/internal/messaging/broker"
	"takt/internal/service/api"
)

var (
	errNoNATS = errors.New("not connected to NATS, which holds the log")
	errNoLog  = errors.New("waiting for the log, which takt serve makes")
)

// probe answers /healthz and /readyz for a process that keeps no twin.
type probe struct {
	conn *nats.Conn
	role atomic.Pointer[func() error] // nil until the process has taken up its role
}

// follow makes the process as ready as a role says, until stop is called.
func (p *probe) follow(role func() error) (stop func()) {
	p.role.Store(&role)
	return func() { p.role.Store(nil) }
}

func (p *probe) ready() error {
	switch role := p.role.Load(); {
	case !p.conn.IsConnected():
		return errNoNATS
	case role == nil:
		return errNoLog
	default:
		return (*role)()
	}
}

// listen answers at addr until stop is called.
func (p *probe) listen(addr string, log zerolog.Logger) (stop func(), err error) {
	listener, err := broker.Listen("--health", addr)
	if err != nil {
		return nil, err
	}
	log.Info().Str("health", "http://"+listener.Addr().String()).Msg("listening")
	server := &http.Server{Handler: api.Probes(p.ready), ReadTimeout: 10 * time.Second, MaxHeaderBytes: 64 << 10}
	go server.Serve(listener) //nolint:errcheck // it ends with Close
	return func() { _ = server.Close() }, nil
}
