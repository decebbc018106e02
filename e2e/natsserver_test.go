//go:build e2e

package e2e

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

var buildNATSServer = sync.OnceValues(func() (string, error) {
	path := filepath.Join(filepath.Dir(takt), "nats-server")
	if out, err := exec.Command("go", "build", "-o", path, "github.com/nats-io/nats-server/v2").CombinedOutput(); err != nil {
		return "", fmt.Errorf("building nats-server: %w\n%s", err, out)
	}
	return path, nil
})

// natsServerPath returns nats-server, built from the module that takt embeds.
func natsServerPath(t *testing.T) string {
	t.Helper()
	path, err := buildNATSServer()
	if err != nil {
		t.Fatal(err)
	}
	return path
}
