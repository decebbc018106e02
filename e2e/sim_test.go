//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"takt/twin"
)

// TestSimulatorsWithTheirOwnCredentials runs a process for each site and one for the carriers, each of which may read only its own topics.
func TestSimulatorsWithTheirOwnCredentials(t *testing.T) {
	const password = "only for this test"
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
	if err != nil {
		t.Fatal(err)
	}
	sites, config := []string{"hill", "port", "mill", "fleet"}, fmt.Sprintf("users:\n- {name: wall, role: viewer, password_hash: '%s'}\n", hash)
	for _, site := range sites {
		config += fmt.Sprintf("- {name: %s, role: site, password_hash: '%s'}\n", site, hash)
	}
	dir, web, broker := t.TempDir(), freeAddr(t), freeAddr(t)
	launch(t, exec.Command(takt, "serve", "../configs/scenarios/molds.plant.yaml", "--clock", "1200x", "--solve-time", "50ms", "--data", filepath.Join(dir, "data"),
		"--http", web, "--mqtt", broker, "--nats", freeAddr(t), "--config", writeText(t, filepath.Join(dir, "takt.yaml"), config)))
	awaitPort(t, broker)
	as := func(site string, args ...string) *exec.Cmd {
		cmd := exec.Command(takt, append(args, "--broker", "mqtt://"+broker, "--site", site, "--broker-user", site)...)
		cmd.Env = append(os.Environ(), "TAKT_BROKER_PASSWORD="+password)
		return cmd
	}
	told := func(sentences ...string) {
		t.Helper()
		eventually(t, func() error {
			response, err := http.Get("http://wall:" + url.PathEscape(password) + "@" + web + "/api/v1/twin")
			if err != nil {
				return err
			}
			defer response.Body.Close()
			var view twin.View
			if err := json.NewDecoder(response.Body).Decode(&view); err != nil {
				return err
			}
			for _, sentence := range sentences {
				if events := fmt.Sprint(view.Events); !regexp.MustCompile(sentence).MatchString(events) || view.Readings.Rejected > 0 {
					return fmt.Errorf("want %q and no refusal; got %s and %v", sentence, events, view.Refusals)
				}
			}
			return nil
		})
	}

	var floors []*process
	for _, site := range sites {
		floors = append(floors, launch(t, as(site, "sim", "--scenario", "../configs/scenarios/molds.yaml")))
	}
	// A breakdown whose end comes in the same batch is told as "was down", so these take either tense.
	told(`lid-1 \w+ down`, `port-press \w+ down`, `lid-1 (\w+ up|was down)`)

	if out, err := as("mill", "sim", "break", "mill-press", "--repair", "45m").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	told(`mill-press \w+ down`, `mill-press (\w+ up|was down)`)

	for i, p := range floors {
		if status := p.stop(os.Interrupt); status != 0 {
			t.Errorf("the simulator of %s ends with status %d", sites[i], status)
		}
	}
}
