//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"
)

const exampleConfig = "../configs/takt.yaml"

func TestMappingsOfTheExampleConfig(t *testing.T) {
	f := newFloorTwin(t, "--config", exampleConfig)
	f.start(t)
	f.awaitReady(t)
	d := newFloorDevice(t, f.mqtt, "", "").listen(t, "takt/v1/out/#")
	now := time.Now()

	d.send(t, "ia/acme/ulm/press7/state", fmt.Sprintf(`{"timestamp_ms":%d,"state":180000}`, now.UnixMilli()))
	f.awaitState(t, "press7", "down")
	d.send(t, "ia/acme/ulm/press7/state", `{"state":10000}`)
	f.awaitState(t, "press7", "up")

	d.send(t, "v1/gateway/telemetry", `{"press8":[{"values":{"running":false,"parts":118}}]}`)
	if v := f.awaitState(t, "press8", "down"); v.machine("press8").Values["parts"] != 118.0 {
		t.Errorf("got %v", v.machine("press8"))
	}
	if schedule := d.await(t, "takt/v1/out/schedule", `"machine":"press8","from"`); strings.Contains(schedule, `"machine":"press7","from"`) {
		t.Errorf("a stop shorter than min_stop is in the schedule: %s", schedule)
	}

	d.send(t, "owntracks/acme/mold42", fmt.Sprintf(`{"_type":"location","lat":47.7301,"lon":10.3101,"acc":25,"tst":%d}`, now.Unix()+1))
	f.await(t, func(v floorView) bool { return v.Molds[0].Site == "kempten" })

	d.send(t, "plant/ulm/saw/status", `{"status":{"code":500}}`)
	d.await(t, "takt/v1/out/rejected", "kempten") // the saw is not ulm's
	d.send(t, "plant/kempten/saw/status", `{"status":`)
	d.await(t, "takt/v1/out/rejected", "mapping presses: the payload is not JSON")
	d.send(t, "plant/kempten/saw/status", `{"status":{"code":500}}`)
	f.awaitState(t, "saw", "down")
}

func TestSparkplugWithTahu(t *testing.T) {
	if _, err := os.Stat("sparkplug/node_modules"); err != nil {
		t.Fatal("run npm ci --ignore-scripts --prefix e2e/sparkplug")
	}
	t.Run("embedded", func(t *testing.T) {
		f := newFloorTwin(t, "--config", exampleConfig)
		followTahu(t, f, f.mqtt)
	})
	t.Run("mosquitto", func(t *testing.T) {
		m := newMosquitto(t)
		m.start(t)
		f := newFloorTwin(t, "--config", exampleConfig, "--broker", m.url())
		host := followTahu(t, f, m.addr)
		f.stop(syscall.SIGTERM)
		host.await(t, "spBv1.0/STATE/takt", `"online":false`)

		f.start(t)
		online := host.await(t, "spBv1.0/STATE/takt", `"online":true`)
		f.stop(os.Kill)
		host.await(t, "spBv1.0/STATE/takt", strings.Replace(online, "true", "false", 1)) // the will has the birth's timestamp
	})
}

// followTahu takes an edge node through its life, and returns a client that follows the host's STATE.
func followTahu(t *testing.T, f *floorTwin, broker string) *floorDevice {
	f.start(t)
	f.awaitReady(t)
	cmd := exec.Command("node", "sparkplug/node.js", "mqtt://"+broker, "takt", passwordOf("takt"))
	commands, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	node := launch(t, cmd)
	awaitBirths := func(n float64) floorView {
		t.Helper()
		return f.await(t, func(v floorView) bool {
			births, _ := v.machine("press7").Values["Process/Births"].(float64)
			return births >= n
		})
	}
	want := "map[Process/Births:1 Process/Offset:-5 Process/Oil:61.5 Process/Tool/Id:T4 state_code:6]"
	if got := fmt.Sprint(awaitBirths(1).machine("press7").Values); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for _, step := range [][2]string{{"state 9", "down"}, {"state 6 gzip", "up"}, {"state 11 deflate", "down"}, {"state 4", "up"}, {"death", "offline"}} {
		fmt.Fprintln(commands, step[0])
		f.awaitState(t, "press7", step[1])
	}

	fmt.Fprintln(commands, "skip\nstate 6")
	awaitBirths(2)
	f.awaitState(t, "press7", "up")

	fmt.Fprint(commands, strings.Repeat("state 6\n", 300), "state 5\n") // seq goes round
	v := f.await(t, func(v floorView) bool { return v.machine("press7").Values["state_code"] == 5.0 })
	if v.machine("press7").Values["Process/Births"] != 2.0 || v.Readings.Rejected > 0 {
		t.Errorf("got %+v", v)
	}

	// A host that starts anew knows no alias, so it asks for a birth.
	f.stop(syscall.SIGTERM)
	f.start(t)
	f.awaitReady(t)
	fmt.Fprintln(commands, "state 6")
	awaitBirths(3)

	node.stop(os.Kill)
	f.awaitState(t, "press7", "offline")

	host := newFloorDevice(t, broker, "takt", "").listen(t, "spBv1.0/STATE/#")
	online := host.await(t, "spBv1.0/STATE/takt", `"online":true`)
	host.latest.Clear()
	host.finish(t, host.Publish("spBv1.0/STATE/takt", 1, true, `{"online":false,"timestamp":1}`))
	host.await(t, "spBv1.0/STATE/takt", online)
	return host
}
