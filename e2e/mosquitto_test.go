//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"testing"

	"takt/internal/service/auth"
)

// mosquitto is the Mosquitto broker with the settings and the ACL in configs. A user's password is passwordOf(user).
type mosquitto struct {
	*process
	addr, tlsAddr string
	ca            string // the file of the certificate to trust at tlsAddr
	dir           string
}

func passwordOf(user string) string { return user + "-password" }

// newMosquitto prepares a broker, but does not start it. edits are pairs of old and new text in its settings.
func newMosquitto(t *testing.T, edits ...string) *mosquitto {
	t.Helper()
	m := &mosquitto{addr: freeAddr(t), tlsAddr: freeAddr(t), dir: t.TempDir()}
	m.ca = writeCertificate(t, m.dir)
	var passwords strings.Builder
	for _, name := range []string{"takt", "planner", "viewer", "ulm", "augsburg", "kempten", "fleet", "erp"} {
		hash, err := auth.MosquittoHash(passwordOf(name))
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&passwords, "%s:%s\n", name, hash)
	}
	writeText(t, filepath.Join(m.dir, "passwords"), passwords.String())
	shipped := readText(t, "../configs/mosquitto/mosquitto.conf") + readText(t, "../configs/mosquitto/tls.conf")
	writeText(t, filepath.Join(m.dir, "mosquitto.conf"), stayUser(t)+strings.NewReplacer(append(edits,
		"1883 0.0.0.0", listener(m.addr), "8883 0.0.0.0", listener(m.tlsAddr),
		"/run/takt", m.dir, "/mosquitto/data", m.dir, "/etc/takt", "../configs")...).Replace(shipped))
	return m
}

// listener writes an address as Mosquitto's settings do.
func listener(addr string) string {
	host, port, _ := strings.Cut(addr, ":")
	return port + " " + host
}

// stayUser returns the setting that keeps Mosquitto from becoming a user who cannot read the test's files.
func stayUser(t *testing.T) string {
	t.Helper()
	me, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	return "user " + me.Username + "\n"
}

// mosquittoPath finds the broker, which Debian keeps off most users' PATH.
func mosquittoPath() string {
	if path, err := exec.LookPath("mosquitto"); err == nil {
		return path
	}
	return "/usr/sbin/mosquitto"
}

// start runs the broker with whatever state it has saved.
func (m *mosquitto) start(t *testing.T) {
	t.Helper()
	m.process = launch(t, exec.Command(mosquittoPath(), "-c", filepath.Join(m.dir, "mosquitto.conf")))
	awaitPort(t, m.tlsAddr)
}

// wipe kills the broker and deletes its sessions and retained messages.
func (m *mosquitto) wipe(t *testing.T) {
	t.Helper()
	m.stop(os.Kill)
	if err := os.RemoveAll(filepath.Join(m.dir, "mosquitto.db")); err != nil {
		t.Fatal(err)
	}
}

// url returns the plain listener's URL with takt's credentials in it.
func (m *mosquitto) url() string {
	return "mqtt://takt:" + passwordOf("takt") + "@" + m.addr
}
