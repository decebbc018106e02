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

// health answers /healthz and /readyz for a process that keeps no twin.
type health struct {
	conn *nats.Conn
	role atomic.Pointer[func() error] // nil until the process has taken up its role
}

// follow makes the process as ready as a role says, until stop is called.
func (h *health) follow(role func() error) (stop func()) {
	h.role.Store(&role)
	return func() { h.role.Store(nil) }
}

func (h *health) ready() error {
	switch role := h.role.Load(); {
	case !h.conn.IsConnected():
		return errNoNATS
	case role == nil:
		return errNoLog
	default:
		return (*role)()
	}
}

// listen answers at addr until stop is called.
func (h *health) listen(addr string, log zerolog.Logger) (stop func(), err error) {
	listener, err := broker.Listen("--health", addr)
	if err != nil {
		return nil, err
	}
	log.Info().Str("health", "http://"+listener.Addr().String()).Msg("listening")
	server := &http.Server{Handler: api.Probes(h.ready), ReadTimeout: 10 * time.Second, MaxHeaderBytes: 64 << 10}
	go server.Serve(listener) //nolint:errcheck // it ends with Close
	return func() { _ = server.Close() }, nil
}
