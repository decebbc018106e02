//go:build e2e

package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/internal/messaging/broker"
	"takt/internal/service/settings"
)

// floorPlant has the sites that the shipped ACL names.
const floorPlant = `
sites:
  - {id: ulm, position: {lat: 48.40, lon: 9.99, radius: 500}, machines: [{id: press7}, {id: press8}]}
  - {id: kempten, position: {lat: 47.73, lon: 10.31, radius: 500}, machines: [{id: saw}]}
molds: [{id: mold42, type: cap, at: ulm}]
orders:
  - {id: SO-1, operations: [{id: form, options: [{machine: press7, time: 600}]}, {id: cut, options: [{machine: press8, time: 60}]}]}
  - {id: SO-2, operations: [{id: cut, options: [{machine: saw, time: 600}]}]}
`

// floorTwin is takt serve on floorPlant, as devices and their people see it.
type floorTwin struct {
	*process
	url, mqtt, nats string // url may be given credentials
	args            []string
	client          *http.Client
}

// newFloorTwin prepares a takt on free ports, but does not start it.
func newFloorTwin(t *testing.T, args ...string) *floorTwin {
	t.Helper()
	dir, addr := t.TempDir(), freeAddr(t)
	f := &floorTwin{url: "http://" + addr, mqtt: freeAddr(t), nats: freeAddr(t), client: &http.Client{Timeout: patience}}
	f.args = append([]string{
		"serve", writeText(t, filepath.Join(dir, "plant.yaml"), floorPlant), "--data", filepath.Join(dir, "data"),
		"--http", addr, "--mqtt", f.mqtt, "--nats", f.nats, "--solve-time", "50ms",
	}, args...)
	return f
}

func (f *floorTwin) start(t *testing.T) {
	t.Helper()
	f.process = launch(t, exec.Command(takt, f.args...))
}

// request returns the status and body of an answer, or 0 and the error.
func (f *floorTwin) request(method, path string, body io.Reader) (int, string) {
	request, err := http.NewRequest(method, f.url+path, body)
	if err != nil {
		return 0, err.Error()
	}
	response, err := f.client.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

func (f *floorTwin) awaitStatus(t *testing.T, path string, want int) {
	t.Helper()
	eventually(t, func() error {
		if status, text := f.request(http.MethodGet, path, nil); status != want {
			return fmt.Errorf("%s answers %d %s", path, status, text)
		}
		return nil
	})
}

func (f *floorTwin) awaitReady(t *testing.T) {
	t.Helper()
	f.awaitStatus(t, "/readyz", http.StatusOK)
}

type floorResource struct {
	ID, Site, State string
	Values          map[string]any
}

type floorView struct {
	Readings        struct{ Applied, Ignored, Rejected int }
	Machines, Molds []floorResource
	Refusals        []struct{ Topic, Reason string }
}

func (v floorView) machine(id string) floorResource {
	for _, m := range v.Machines {
		if m.ID == id {
			return m
		}
	}
	return floorResource{}
}

// await returns the twin once it meets a condition.
func (f *floorTwin) await(t *testing.T, condition func(floorView) bool) (v floorView) {
	t.Helper()
	eventually(t, func() error {
		v = floorView{}
		_, text := f.request(http.MethodGet, "/api/v1/twin", nil)
		if json.Unmarshal([]byte(text), &v) != nil || !condition(v) {
			return fmt.Errorf("the twin is %.2000s", text)
		}
		return nil
	})
	return v
}

func (f *floorTwin) awaitState(t *testing.T, machine, state string) floorView {
	t.Helper()
	return f.await(t, func(v floorView) bool { return v.machine(machine).State == state })
}

// floorDevice is an MQTT client that keeps the latest payload of each topic.
type floorDevice struct {
	mqtt.Client
	latest  sync.Map
	filters []string
}

func newFloorDevice(t *testing.T, addr, user, ca string) *floorDevice {
	t.Helper()
	remote := settings.Remote{URL: "mqtt://" + addr, User: user, Password: passwordOf(user), CA: ca}
	if ca != "" {
		remote.URL = "mqtts://" + addr
	}
	options, err := broker.Client(remote)
	if err != nil {
		t.Fatal(err)
	}
	d := &floorDevice{}
	d.Client = mqtt.NewClient(options.SetAutoReconnect(false).SetDefaultPublishHandler(func(_ mqtt.Client, m mqtt.Message) {
		d.latest.Store(m.Topic(), string(m.Payload()))
	}))
	d.finish(t, d.Connect())
	t.Cleanup(func() { d.Disconnect(100) })
	return d
}

func (*floorDevice) finish(t *testing.T, token mqtt.Token) {
	t.Helper()
	if !token.WaitTimeout(patience) || token.Error() != nil {
		t.Fatalf("the broker's answer: %v", token.Error())
	}
}

func (d *floorDevice) send(t *testing.T, topic, payload string) {
	t.Helper()
	d.finish(t, d.Publish(topic, 1, false, payload))
}

func (d *floorDevice) listen(t *testing.T, filter string) *floorDevice {
	t.Helper()
	d.finish(t, d.Subscribe(filter, 1, nil))
	d.filters = append(d.filters, filter)
	return d
}

// await returns a topic's latest payload once it contains some text.
func (d *floorDevice) await(t *testing.T, topic, text string) (payload string) {
	t.Helper()
	subscribed := time.Now()
	eventually(t, func() error {
		if time.Since(subscribed) > 5*time.Second { // nats-server can miss a subscriber that comes just as it retains a message
			for _, filter := range d.filters {
				d.finish(t, d.Subscribe(filter, 1, nil))
			}
			subscribed = time.Now()
		}
		latest, _ := d.latest.Load(topic)
		payload, _ = latest.(string)
		if payload == "" || !strings.Contains(payload, text) {
			return errors.New("no " + text + " on " + topic + ", only " + payload)
		}
		return nil
	})
	return payload
}
