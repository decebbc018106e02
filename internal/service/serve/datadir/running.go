package datadir

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"time"
)

// running tells `takt backup` how to reach the takt that serves a folder. Whoever can read the folder may copy it.
type running struct {
	Addr  string `json:"addr"`
	Token string `json:"token"`
}

// OfferBackups lets [Backup] reach a handler of backups, on a loopback port of its own, until stop is called.
func (d *Dir) OfferBackups(backup http.HandlerFunc) (stop func(), err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	me := running{Addr: listener.Addr().String(), Token: rand.Text()}
	if err := d.writeJSON(runningFile, me); err != nil {
		return nil, errors.Join(d.WriteError(err), listener.Close())
	}
	guarded := func(w http.ResponseWriter, r *http.Request) {
		if subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+me.Token)) != 1 {
			http.Error(w, "wrong token", http.StatusUnauthorized)
			return
		}
		backup(w, r)
	}
	server := &http.Server{Handler: http.HandlerFunc(guarded), ReadHeaderTimeout: 10 * time.Second}
	go server.Serve(listener) //nolint:errcheck // it ends with Close
	return func() {
		_ = server.Close()
		_ = os.Remove(d.file(runningFile))
	}, nil
}

func (server running) fetchBackup(ctx context.Context, w io.Writer) error {
	if server.Addr == "" {
		return errors.New("takt is starting or stopping in this folder; try again")
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+server.Addr, nil)
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+server.Token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return fmt.Errorf("cannot reach the takt that serves this folder: %w; run the backup on its machine or in its container", err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		reason, _ := io.ReadAll(io.LimitReader(response.Body, 1024))
		return fmt.Errorf("the takt that serves this folder cannot make a backup: %s", bytes.TrimSpace(reason))
	}
	if _, err = io.Copy(w, response.Body); errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the takt that serves this folder broke off the backup, so none was written; its log says why, then try again")
	}
	return err
}
