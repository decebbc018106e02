package settings

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
)

// load reads serve's settings from arguments and the text of a config file in dir.
func load(t testing.TB, dir, config string, args ...string) (Settings, error) {
	t.Helper()
	return loadFor(t, Serve, dir, config, args...)
}

func loadFor(t testing.TB, c Command, dir, config string, args ...string) (Settings, error) {
	t.Helper()
	path := filepath.Join(dir, "takt.yaml")
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	load := Flags(flags, c)
	if err := flags.Parse(append(args, "--config", path)); err != nil {
		return Settings{}, err
	}
	return load()
}

func TestNothingSetGivesTheDefaults(t *testing.T) {
	if s, err := load(t, t.TempDir(), "# nothing\n"); err != nil || !reflect.DeepEqual(s, Default()) {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestFlagsComeBeforeTheFile(t *testing.T) {
	dir := t.TempDir()
	got, err := load(t, dir, `
data: state
http: 9000
clock: 60x
solve_time: 5s
move_cost: 0
keep_sites: true
order_sources: [sap]
archive_after: 1.5d
retention_size: 2 GiB
share: 2/3
tolerance:
`, "--solve-time", "1s", "--keep-sites=false")
	want := Default()
	want.Data, want.HTTP, want.Clock, want.SolveTime = filepath.Join(dir, "state"), "127.0.0.1:9000", Clock{Rate: 60}, time.Second
	want.MoveCost, want.OrderSources, want.ArchiveAfter, want.RetentionSize = new(0.0), []string{"sap"}, 36*time.Hour, 2<<30
	want.Intake.Share, want.Intake.Shares = 2, 3
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

var faultyFiles = map[string]string{
	"solve_tme: 2s":                            `takt.yaml:1: unknown key "solve_tme"; did you mean "solve_time"?`,
	"solve-time: 2s":                           `did you mean "solve_time"?`,
	"freeze: 5\nclock: fast":                   "takt.yaml:2: clock: use wall",
	"freeze: -5m":                              "with its unit",
	"move_cost: .nan":                          "0 or more",
	"http: [a]":                                "a single value",
	"mqtt: localhost":                          "host:port",
	"seed: 1\nseed: 2":                         "takt.yaml:2: seed is set twice",
	"seed: 1\n---\nusers: []":                  ":2: a second document",
	"<<: {seed: 2}":                            `unknown key "<<"`,
	"- a":                                      "keys with values",
	"replicas: 3":                              "needs a NATS cluster",
	"tls_cert: a.pem":                          "go together",
	"broker: http://a":                         "begin it with mqtt://",
	"max_message: 9MB":                         "8MB at most",
	"users: {name: a}":                         "expected a list",
	"users: [{name: a, role: boss}]":           `takt.yaml: users[0]: no role "boss"`,
	"users: [{password: hunter22}]":            `did you mean "password_hash"?`,
	"mappings:\n- {preset: umh, id: {a}}":      "takt.yaml:2: id: expected a single value; put one that begins with { or [ in quotes",
	"mappings: [{preset: umh, stats: {}}]":     `did you mean "states"?`,
	"mappings: [{preset: umh, min_stop: 5}]":   "with its unit",
	"mappings: [{preset: umh}, {preset: umh}]": "mappings[1]: another mapping",
	"sparkplug: {devices: [{match: a}]}":       "takt.yaml: sparkplug: devices[0]: match:",

	"users: [{name: a, role: site, password_hash: hunter22}]": "make one with takt password",
	"broker: mqtt://a:hunter22/x@host":                        "percent-encoded",
	"broker: mqtt://a:1#hunter22@host":                        "percent-encoded",
	"nats_url: nats://a:hunter22@host:port":                   "nats_url: write it as",
}

func TestFaultsNameThePlaceAndNoSecret(t *testing.T) {
	for config, want := range faultyFiles {
		if _, err := load(t, t.TempDir(), config); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter22") {
			t.Errorf("%s: got %v, want %s", config, err, want)
		}
	}
}

func TestCredentialsLeaveTheURL(t *testing.T) {
	s, err := load(t, t.TempDir(), "", "--broker", "mqtts://takt:hunter%2F22@host", "--nats-url", "nats://takt:hunter22@a:1, b")
	if err != nil || s.Broker != (Remote{URL: "mqtts://host:8883", User: "takt", Password: "hunter/22"}) || s.NATSServer.URL != "nats://a:1,nats://b:4222" {
		t.Errorf("got %#v, %#v, %v", s.Broker, s.NATSServer, err)
	}
	if strings.Contains(fmt.Sprintf("%v %+v", s, s), "hunter") || s.MaxMessage != 900<<10 {
		t.Errorf("got %+v", s)
	}
}

func TestCredentialsOfFlagsComeBeforeThoseOfTheFile(t *testing.T) {
	dir := t.TempDir()
	secret := filepath.Join(dir, "secret")
	if err := os.WriteFile(secret, []byte("own\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		config string
		args   []string
	}{
		{"", []string{"--broker-user", "north", "--broker-password-file", secret}},
		{"broker: mqtt://takt:other@host", []string{"--broker-user", "north", "--broker-password", "own"}},
		{"{broker: host, broker_user: takt, broker_password: other}", []string{"--broker-user", "north", "--broker-password-file", secret}},
		{"{broker_user: takt, broker_password_file: missing}", []string{"--broker", "north:own@host"}},
		{"{broker_user: north, broker_password_file: secret}", []string{"--broker", "host"}},
	} {
		if s, err := loadFor(t, Client, dir, c.config, c.args...); err != nil || s.Broker.User != "north" || s.Broker.Password != "own" {
			t.Errorf("%s with %s: got %#v, %v", c.config, c.args, s.Broker, err)
		}
	}
}

func TestAPasswordFileAsWindowsSavesIt(t *testing.T) {
	dir := t.TempDir()
	for _, saved := range []string{"\ufeffpw\r\n", "\xff\xfep\x00w\x00\r\x00\n\x00", "pw"} {
		if err := os.WriteFile(filepath.Join(dir, "secret"), []byte(saved), 0o600); err != nil {
			t.Fatal(err)
		}
		if s, err := loadFor(t, Client, dir, "{broker: host, broker_user: u, broker_password_file: secret}"); err != nil || s.Broker.Password != "pw" {
			t.Errorf("%q gives %q, %v", saved, s.Broker.Password, err)
		}
	}
}

func TestAClientFindsTheBrokerOfASharedFile(t *testing.T) {
	for config, want := range map[string]string{
		"":           "mqtt://127.0.0.1:1883",
		"mqtt: 1999": "mqtt://127.0.0.1:1999",
		"{mqtt: '0.0.0.0:8883', tls_cert: a.pem, tls_key: a.key}": "mqtts://127.0.0.1:8883",
		"{mqtt: 1999, broker: host}":                              "mqtt://host:1883",
	} {
		if s, err := loadFor(t, Client, t.TempDir(), config); err != nil || s.ClientBroker().URL != want {
			t.Errorf("%s: got %s, %v; want %s", config, s.ClientBroker(), err, want)
		}
	}
}

func TestExposure(t *testing.T) {
	for args, refused := range map[string]bool{
		"": false, "--http [::1]:80 --mqtt localhost:0": false, "--http :80": true, "--mqtt 0.0.0.0:1883": true, "--nats plant.example:4222": true,
		"--http :80 --insecure": false, "--mqtt :1883 --broker host": false,
	} {
		s, err := load(t, t.TempDir(), "", strings.Fields(args)...)
		if err != nil || (s.CheckExposure() != nil) != refused {
			t.Errorf("%s: %v, %v", args, err, s.CheckExposure())
		}
	}
}

func FuzzConfigFile(f *testing.F) {
	for config := range faultyFiles {
		f.Add(config)
	}
	f.Fuzz(func(t *testing.T, config string) {
		if strings.Contains(config, "_file") { // would read a file of the fuzzer's choosing
			return
		}
		if s, err := load(t, t.TempDir(), config); err == nil && s.Intake.Check() != nil {
			t.Errorf("accepted %q, which a gateway refuses", config)
		}
	})
}
