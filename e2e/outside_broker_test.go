//go:build e2e

package e2e

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
)

func TestOutsideBrokerComesAndGoes(t *testing.T) {
	m := newMosquitto(t)
	f := newFloorTwin(t, "--broker", "mqtts://takt:"+passwordOf("takt")+"@"+m.tlsAddr, "--broker-ca", m.ca, "--log-level", "debug")
	f.start(t)
	f.awaitStatus(t, "/healthz", http.StatusOK)
	f.awaitStatus(t, "/readyz", http.StatusServiceUnavailable)

	m.start(t)
	f.awaitReady(t)
	newFloorDevice(t, m.tlsAddr, "ulm", m.ca).send(t, "takt/v1/in/ulm/machine/press7", "down")
	f.awaitState(t, "press7", "down")

	m.wipe(t)
	f.awaitStatus(t, "/readyz", http.StatusServiceUnavailable)
	m.start(t)
	f.awaitReady(t)
	ulm := newFloorDevice(t, m.tlsAddr, "ulm", m.ca).listen(t, "takt/v1/out/#")
	ulm.await(t, "takt/v1/out/site/ulm/schedule", "downtimes")
	newFloorDevice(t, m.tlsAddr, "viewer", m.ca).listen(t, "takt/v1/out/#").await(t, "takt/v1/out/schedule", "downtimes")
	ulm.send(t, "takt/v1/in/ulm/machine/press7", "up")
	f.awaitState(t, "press7", "up")

	if status := f.stop(syscall.SIGTERM); status != 0 || strings.Contains(f.output(), passwordOf("takt")) {
		t.Errorf("takt ended with status %d, or logged its password", status)
	}
}

func TestOutsideBrokerQueuesWhileTaktIsAway(t *testing.T) {
	const readings = 3000 // more than Mosquitto keeps as installed
	m := newMosquitto(t)
	m.start(t)
	f := newFloorTwin(t, "--broker", m.url())
	f.start(t)
	f.awaitReady(t)
	f.stop(os.Kill)

	ulm := newFloorDevice(t, m.addr, "ulm", "")
	for i := range readings {
		ulm.send(t, "takt/v1/in/ulm/machine/press7", fmt.Sprintf(`{"values":{"parts":%d}}`, i+1))
	}
	m.stop(syscall.SIGTERM)
	m.start(t)
	f.start(t)
	v := f.await(t, func(v floorView) bool { return v.machine("press7").Values["parts"] == float64(readings) })
	if v.Readings.Applied != readings {
		t.Errorf("got %+v, want %d applied", v.Readings, readings)
	}
}

// ackEater stands between takt and a broker. While hungry, it swallows what takt sends, and then cuts the link.
type ackEater struct {
	addr   string
	hungry atomic.Bool
}

func newAckEater(t *testing.T, broker string) *ackEater {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = l.Close() })
	e := &ackEater{addr: l.Addr().String()}
	go func() {
		for near, err := l.Accept(); err == nil; near, err = l.Accept() {
			go e.relay(near, broker)
		}
	}()
	return e
}

func (e *ackEater) relay(near net.Conn, broker string) {
	const puback = 0x40
	defer near.Close()
	far, err := net.Dial("tcp", broker)
	if err != nil {
		return
	}
	defer far.Close()
	go func() { _, _ = io.Copy(near, far) }()
	for chunk := make([]byte, 1<<16); ; {
		n, err := near.Read(chunk)
		if err != nil || chunk[0] == puback && e.hungry.CompareAndSwap(true, false) {
			return
		}
		if _, err := far.Write(chunk[:n]); err != nil {
			return
		}
	}
}

func TestOutsideBrokerLinkDropsDuringAcknowledgements(t *testing.T) {
	const drops, each = 4, 200
	m := newMosquitto(t)
	m.start(t)
	eater := newAckEater(t, m.addr)
	f := newFloorTwin(t, "--broker", strings.Replace(m.url(), m.addr, eater.addr, 1))
	f.start(t)
	f.awaitReady(t)

	// These have no time and no id, so only the gateway can tell that one comes again.
	ulm := newFloorDevice(t, m.addr, "ulm", "")
	for drop := range drops {
		eater.hungry.Store(true)
		for i := range each {
			ulm.Publish("takt/v1/in/ulm/machine/press7", 1, false, fmt.Sprintf(`{"values":{"parts":%d}}`, drop*each+i+1))
		}
		ulm.send(t, "takt/v1/in/ulm/machine/press8", `{"values":{}}`)
		eventually(t, func() error {
			if eater.hungry.Load() || strings.Count(m.output(), "-gateway (") < drop+2 {
				return fmt.Errorf("the gateway has not come back from drop %d", drop)
			}
			return nil
		})
	}
	ulm.send(t, "takt/v1/in/ulm/machine/press8", "down")
	v := f.awaitState(t, "press8", "down")
	if want := drops*(each+1) + 1; v.Readings.Applied != want || v.machine("press7").Values["parts"] != float64(drops*each) {
		t.Errorf("got %+v and %v, want %d applied", v.Readings, v.machine("press7").Values, want)
	}
}

func TestOutsideBrokerACL(t *testing.T) {
	m := newMosquitto(t)
	m.start(t)
	f := newFloorTwin(t, "--broker", m.url())
	f.start(t)
	f.awaitReady(t)
	ulm, viewer := newFloorDevice(t, m.addr, "ulm", "").listen(t, "#"), newFloorDevice(t, m.addr, "viewer", "").listen(t, "#")
	planner := newFloorDevice(t, m.addr, "planner", "")

	ulm.send(t, "takt/v1/in/kempten/machine/saw", "down")
	viewer.send(t, "takt/v1/in/viewer/mold/mold42", "down")
	planner.send(t, "takt/v1/out/site/ulm/forged", "{}")
	planner.send(t, "takt/v1/in/ulm/machine/press7", "down")
	if v := f.awaitState(t, "press7", "down"); v.Readings.Applied != 1 || v.Readings.Rejected != 0 {
		t.Errorf("a forbidden reading reached takt: %+v", v)
	}
	viewer.await(t, "takt/v1/out/site/kempten/schedule", "")
	ulm.await(t, "takt/v1/out/site/ulm/schedule", "downtimes")
	ulm.await(t, "takt/v1/out/mold/mold42", "")
	ulm.await(t, "takt/v1/out/clock", "")
	for topic := range ulm.latest.Range {
		if name := topic.(string); strings.Contains(name, "kempten") || strings.Contains(name, "forged") || name == "takt/v1/out/schedule" {
			t.Errorf("ulm heard %s", name)
		}
	}
}

func TestOutsideBrokerRefusesTakt(t *testing.T) {
	m := newMosquitto(t)
	m.start(t)
	for reason, args := range map[string][]string{
		"not Authorized": {"--broker", "mqtt://takt:wrong-password@" + m.addr},
		"certificate":    {"--broker", "mqtts://" + m.tlsAddr},
	} {
		f := newFloorTwin(t, args...)
		f.start(t)
		awaitUnready(t, f, reason)
	}
}

// awaitUnready waits until /readyz says no, with a reason that holds a text.
func awaitUnready(t *testing.T, f *floorTwin, reason string) (body string) {
	t.Helper()
	eventually(t, func() error {
		var status int
		if status, body = f.request(http.MethodGet, "/readyz", nil); status != http.StatusServiceUnavailable || !strings.Contains(body, reason) {
			return fmt.Errorf("/readyz answers %d %s, want %s", status, body, reason)
		}
		return nil
	})
	return body
}

// Mosquitto grants a subscription that its ACL forbids, and then delivers nothing on it.
func TestOutsideBrokerThatWithholdsATopicIsNamed(t *testing.T) {
	acl, shipped := filepath.Join(t.TempDir(), "acl"), readText(t, "../configs/mosquitto/acl")
	m := newMosquitto(t, "/etc/takt/mosquitto/acl", acl)
	grant := func(old, text string) {
		writeText(t, acl, strings.Replace(shipped, old, text, 1)+"\nuser ulm\ntopic write plant/#\n")
		if m.process != nil {
			_ = m.cmd.Process.Signal(syscall.SIGHUP)
		}
	}
	grant("topic readwrite plant/#", "")
	m.start(t)
	f := newFloorTwin(t, "--config", exampleConfig, "--broker", m.url(), "--probe-interval", "200ms")
	f.start(t)
	if reason := awaitUnready(t, f, "nothing arrives on plant/+/+/status"); strings.Count(reason, "nothing arrives") != 1 {
		t.Errorf("more than that way is named: %s", reason)
	}

	// Where takt may only read, a device's message is the proof.
	grant("readwrite plant/#", "read plant/#")
	ulm := newFloorDevice(t, m.addr, "ulm", "")
	eventually(t, func() error {
		ulm.send(t, "plant/ulm/press7/status", `{"status":{"code":500}}`)
		if status, body := f.request(http.MethodGet, "/readyz", nil); status != http.StatusOK {
			return errors.New(body)
		}
		return nil
	})
	f.awaitState(t, "press7", "down")

	grant("readwrite takt/v1/in/#", "write takt/v1/in/#") // while takt runs
	awaitUnready(t, f, "nothing arrives on takt/v1/in/#")
	grant("readwrite plant/#", "read plant/#")
	f.awaitReady(t)
}

func TestOutsideBrokerSharedSubscription(t *testing.T) {
	m := newMosquitto(t)
	m.start(t)
	config := writeText(t, filepath.Join(t.TempDir(), "takt.yaml"), `mappings: [{topic: "$share/takt/plant/{id}", fields: {state: "@"}}]`)
	f := newFloorTwin(t, "--config", config, "--broker", m.url())
	f.start(t)
	f.awaitReady(t)
	newFloorDevice(t, m.addr, "takt", "").send(t, "plant/press7", "down")
	f.awaitState(t, "press7", "down")
}

func TestOutsideBrokerWithSmallPacketsGetsHeads(t *testing.T) {
	m := newMosquitto(t, "max_packet_size 8500000", "max_packet_size 131072")
	m.start(t)
	var file strings.Builder
	file.WriteString("sites: [{id: ulm, machines: [{id: press7}]}]\nproducts: [{id: cap, operations: [{id: form, options: [{machine: press7, time: 1}]}]}]\norders:\n")
	for i := range 1500 {
		fmt.Fprintf(&file, "  - {id: order-%d, product: cap}\n", i)
	}
	f := newFloorTwin(t, "--broker", m.url())
	f.args[1] = writeText(t, filepath.Join(t.TempDir(), "plant.yaml"), file.String())
	f.start(t)
	f.awaitReady(t)
	viewer := newFloorDevice(t, m.addr, "viewer", "").listen(t, "takt/v1/out/#")
	viewer.await(t, "takt/v1/out/schedule", "/api/v1/schedules/")
	viewer.await(t, "takt/v1/out/site/ulm/schedule", "/api/v1/schedules/")
	newFloorDevice(t, m.addr, "ulm", "").send(t, "takt/v1/in/ulm/machine/press7", "down")
	viewer.await(t, "takt/v1/out/schedule", "press7 is down")
	if connections := strings.Count(m.output(), "-publisher ("); connections > 5 || !strings.Contains(f.output(), "set max_message") {
		t.Errorf("takt connected %d times, or its log does not name max_message", connections)
	}
}
