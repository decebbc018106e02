//go:build e2e

// Package e2e tests the built binary against real brokers, clients and a browser.
package e2e

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"
)

// takt is the path of the binary under test.
var takt string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "takt-e2e")
	if err != nil {
		panic(err)
	}
	takt = filepath.Join(dir, "takt")
	status := 1
	if out, err := exec.Command("go", "build", "-o", takt, "../cmd/takt").CombinedOutput(); err != nil {
		fmt.Printf("building takt: %v\n%s", err, out)
	} else {
		status = m.Run()
	}
	os.RemoveAll(dir)
	os.Exit(status)
}

// reference returns a path inside the folder of reference material: cases, benchmarks and the referee.
// Without that folder the test is skipped. CI always gives it.
func reference(t *testing.T, path ...string) string {
	t.Helper()
	dir := os.Getenv("TAKT_REFERENCE")
	if dir == "" {
		t.Skip("set TAKT_REFERENCE to the folder of reference cases and tools")
	}
	return filepath.Join(append([]string{dir}, path...)...)
}

// Ports are handed out in turn, from below the range that the system gives to outgoing connections.
// One from that range could be taken between its choice and its use, or while its server restarts.
const firstPort, ports = 12_000, 20_000

var portsTried = rand.Int64N(ports)

// freeAddr returns a loopback address that nothing listens on, and that it has not returned before.
func freeAddr(t *testing.T) string {
	t.Helper()
	for range 1000 {
		l, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", firstPort+atomic.AddInt64(&portsTried, 1)%ports))
		if err == nil {
			defer l.Close()
			return l.Addr().String()
		}
	}
	t.Fatal("no port is free")
	return ""
}
