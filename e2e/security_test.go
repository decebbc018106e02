//go:build e2e

package e2e

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"
)

func TestNoStartBeyondLoopbackWithoutCredentials(t *testing.T) {
	for _, flag := range []string{"--http", "--mqtt", "--nats"} {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		cmd := exec.CommandContext(ctx, takt, newFloorTwin(t, flag, "0.0.0.0:0").args...)
		out, _ := cmd.CombinedOutput()
		cancel()
		if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), "--insecure") {
			t.Errorf("%s: %v: %s", flag, cmd.ProcessState, out)
		}
	}
}

func TestRolesOverTLS(t *testing.T) {
	dir := t.TempDir()
	ca := writeCertificate(t, dir)
	config := "tls_cert: server.pem\ntls_key: server.key\nlog_level: debug\nusers:\n"
	for name, role := range map[string]string{"ulm": "site", "viewer": "viewer", "planner": "planner"} {
		cmd := exec.Command(takt, "password")
		cmd.Stdin = strings.NewReader(passwordOf(name))
		hash, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		config += fmt.Sprintf("- {name: %s, role: %s, password_hash: %q}\n", name, role, strings.TrimSpace(string(hash)))
	}
	f := newFloorTwin(t, "--config", writeText(t, filepath.Join(dir, "takt.yaml"), config))
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM([]byte(readText(t, ca)))
	f.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}
	addr := strings.TrimPrefix(f.url, "http://")
	as := func(user string) { f.url = "https://" + user + ":" + passwordOf(user) + "@" + addr }
	as("nobody")
	f.start(t)
	f.awaitReady(t)

	for _, c := range []struct {
		user, method, path string
		want               int
	}{
		{"nobody", "GET", "/api/v1/twin", 401}, {"ulm", "GET", "/api/v1/schedule", 403}, {"viewer", "GET", "/api/v1/schedule", 200},
		{"viewer", "POST", "/api/v1/readings/kempten/machine/saw", 403}, {"ulm", "POST", "/api/v1/readings/kempten/machine/saw", 403},
		{"ulm", "POST", "/api/v1/readings/ulm/machine/press8", 200}, {"planner", "POST", "/api/v1/readings/ulm/machine/press8", 200},
	} {
		as(c.user)
		if status, text := f.request(c.method, c.path, strings.NewReader(`{"state":"offline"}`)); status != c.want && (c.want != 200 || status/100 != 2) {
			t.Errorf("%+v: got %d %s", c, status, text)
		}
	}

	join := func(user string) (*nats.Conn, error) {
		return nats.Connect("tls://"+f.nats, nats.RootCAs(ca), nats.UserInfo(user, passwordOf(user)), nats.Timeout(patience))
	}
	if conn, err := join("nobody"); err == nil {
		conn.Close()
		t.Error("a stranger joined NATS")
	}
	viewer, err := join("viewer")
	if err != nil {
		t.Fatal(err)
	}
	defer viewer.Close()
	events, err := viewer.SubscribeSync("takt.events.>")
	if err != nil || viewer.Publish("takt.v1.in.kempten.machine.saw", []byte("down")) != nil || viewer.Flush() != nil {
		t.Fatal(err)
	}

	host, port, _ := net.SplitHostPort(f.mqtt)
	publish := func(user, topic string, more ...string) error {
		return exec.Command("mosquitto_pub", append(more, "-h", host, "-p", port, "-u", user, "-P", passwordOf(user), "-q", "1", "-t", topic, "-m", "down")...).Run()
	}
	if publish("nobody", "takt/v1/in/kempten/machine/saw", "--cafile", ca) == nil || publish("planner", "takt/v1/in/kempten/machine/saw") == nil {
		t.Error("MQTT took a stranger, or plain text")
	}
	for _, topic := range []string{"takt/v1/in/kempten/machine/saw", "takt/v1/in/ulm/machine/press7"} {
		if err := publish("ulm", topic, "--cafile", ca); err != nil {
			t.Fatal(err)
		}
	}
	if event, err := events.NextMsg(patience); err != nil || !strings.Contains(string(event.Data), "press7") {
		t.Errorf("the first event: %v, %v", event, err)
	}
	if v := f.awaitState(t, "press7", "down"); v.machine("saw").State != "up" {
		t.Error("a forbidden reading reached the twin")
	}

	f.stop(syscall.SIGTERM)
	if out := f.output(); strings.Contains(out, "-password") || strings.Contains(out, "$2a$") {
		t.Error("a secret is in the log")
	}
}
