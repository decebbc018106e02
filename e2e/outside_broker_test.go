//go:build e2e

package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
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
	ulm.hear(t, "takt/v1/out/site/ulm/schedule", "downtimes")
	newFloorDevice(t, m.tlsAddr, "viewer", m.ca).listen(t, "takt/v1/out/#").hear(t, "takt/v1/out/schedule", "downtimes")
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
	viewer.hear(t, "takt/v1/out/site/kempten/schedule", "")
	ulm.hear(t, "takt/v1/out/site/ulm/schedule", "downtimes")
	ulm.hear(t, "takt/v1/out/mold/mold42", "")
	ulm.hear(t, "takt/v1/out/clock", "")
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
		eventually(t, func() error {
			if status, text := f.request(http.MethodGet, "/readyz", nil); status != http.StatusServiceUnavailable || !strings.Contains(text, reason) {
				return fmt.Errorf("/readyz answers %d %s, want %s", status, text, reason)
			}
			return nil
		})
	}
}
