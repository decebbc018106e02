package serve

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	stdlog "log"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"takt/internal/messaging/broker"
	"takt/internal/service/auth"
)

// URL returns the address of the control room.
func (s *Service) URL() string {
	host, port, _ := net.SplitHostPort(s.listener.Addr().String())
	if net.ParseIP(host).IsUnspecified() {
		name, _ := os.Hostname()
		host = cmp.Or(name, "localhost")
	}
	if s.settings.TLSCert != "" {
		return "https://" + net.JoinHostPort(host, port)
	}
	return "http://" + net.JoinHostPort(host, port)
}

func (s *Service) publicURL() string {
	return cmp.Or(strings.TrimSuffix(s.settings.PublicURL, "/"), s.URL())
}

func (s *Service) listen() error {
	config, err := s.settings.ServerTLS()
	if err != nil {
		return err
	}
	if s.listener, err = broker.Listen("--http", s.settings.HTTP); err != nil {
		return err
	}
	if config != nil {
		s.listener = tls.NewListener(s.listener, config)
	}
	s.onClose(func() { _ = s.listener.Close() })
	return nil
}

func (s *Service) serveHTTP(guard *auth.Guard) {
	requests, abandon := context.WithCancel(context.Background())
	server := &http.Server{
		Handler: guard.HTTP(s.routes, auth.HTTPOptions{
			Addr: s.settings.HTTP, PublicURL: s.settings.PublicURL, TLS: s.settings.TLSCert != "",
			Sessions: filepath.Join(s.settings.Data, "sessions"), Log: s.log,
		}),
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		BaseContext:       func(net.Listener) context.Context { return requests },
		ErrorLog:          stdlog.New(debugWriter{s.log}, "", 0),
	}
	go server.Serve(s.listener) //nolint:errcheck // it ends with Shutdown
	s.onClose(func() {
		s.routes.Close()
		abandon() // the replica has stopped, so nothing that a request waits for will come
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_ = server.Shutdown(ctx)
		_ = server.Close()
	})
}

// serveBackup answers with a backup of all that the log held when it was asked.
func (s *Service) serveBackup(w http.ResponseWriter, r *http.Request) {
	err := s.awaitOpen(r.Context())
	if err == nil {
		err = errors.Join(s.replica.CatchUp(r.Context()), s.replica.Commit())
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	answer := &backupAnswer{ResponseWriter: w}
	if err := s.dir.WriteBackup(answer); err != nil {
		s.log.Error().Err(err).Msg("a backup failed")
		if answer.begun {
			panic(http.ErrAbortHandler) // so that half a backup does not pass for a whole one
		}
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}

// backupAnswer becomes a download with its first byte. Until then it can still be an error.
type backupAnswer struct {
	http.ResponseWriter
	begun bool
}

func (a *backupAnswer) Write(data []byte) (int, error) {
	if !a.begun {
		a.begun = true
		a.Header().Set("Content-Type", "application/gzip")
		a.Header().Set("Content-Disposition", `attachment; filename="takt-backup.tar.gz"`)
	}
	return a.ResponseWriter.Write(data)
}
