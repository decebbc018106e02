//go:build e2e

package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestAGatewayIsReadyOnceTheBrokerKeepsItsReadings(t *testing.T) {
	m, natsAddr, health := newMosquitto(t), freeAddr(t), freeAddr(t)
	outside := []string{"--broker", m.url(), "--nats-url", "nats://" + natsAddr}
	startGateway := func() *process {
		return launch(t, exec.Command(takt, append([]string{"gateway", "--health", health}, outside...)...))
	}
	probe := &floorTwin{url: "http://" + health, client: http.DefaultClient}
	awaitReason := func(want string) {
		t.Helper()
		eventually(t, func() error {
			if status, text := probe.request(http.MethodGet, "/readyz", nil); status != http.StatusServiceUnavailable || !strings.Contains(text, want) {
				return fmt.Errorf("/readyz answers %d %s, want %q", status, text, want)
			}
			return nil
		})
	}

	gateway := startGateway()
	awaitReason("not connected to NATS")
	probe.awaitStatus(t, "/healthz", http.StatusOK)
	probe.awaitStatus(t, "/openapi.json", http.StatusNotFound)

	host, port, _ := strings.Cut(natsAddr, ":")
	launch(t, exec.Command(natsServerPath(t), "-a", host, "-p", port, "-js", "-sd", t.TempDir()))
	awaitReason("waiting for the log")

	f := newFloorTwin(t, append(outside, "--sources", "none")...)
	f.start(t)
	awaitReason("MQTT")

	m.start(t)
	probe.awaitReady(t)
	gateway.stop(os.Kill)
	newFloorDevice(t, m.addr, "ulm", "").send(t, "takt/v1/in/ulm/machine/press7", `{"state":"down"}`)
	startGateway()
	f.awaitState(t, "press7", "down")
}
