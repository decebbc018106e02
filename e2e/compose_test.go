//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
)

// composeService is a service as docker compose config prints it.
type composeService struct {
	Build               any
	Entrypoint, Command []string
	Environment         map[string]string
	DependsOn           map[string]struct{ Condition string } `json:"depends_on"`
	Healthcheck         struct{ Test []string }
	Volumes             []struct{ Type, Source, Target string }
	Deploy              struct{ Replicas int }
}

// composeStack runs the services of docker-compose.yml as plain processes, with their own commands and settings.
// Only places change: a volume becomes a folder, and each port of each service a free one on loopback.
type composeStack struct {
	t        *testing.T
	dir      string
	services map[string]composeService
	addrs    map[string]string // by service:port
	running  map[string]*process
	healthy  map[string]bool
}

func newComposeStack(t *testing.T, profile string) *composeStack {
	args := []string{"docker", "compose", "--file", "../docker-compose.yml", "--profile", profile, "config", "--format", "json"}
	if _, err := exec.LookPath("docker-compose"); err == nil {
		args = append([]string{"docker-compose"}, args[2:]...)
	}
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	var project struct{ Services map[string]composeService }
	if err != nil || json.Unmarshal(out, &project) != nil {
		t.Fatalf("%v: %v\n%s", args, err, out)
	}
	natsServerPath(t)
	for name, service := range maps.Clone(project.Services) { // each replica has ports of its own
		for i := 2; i <= service.Deploy.Replicas; i++ {
			project.Services[fmt.Sprint(name, "-", i)] = service
		}
	}
	return &composeStack{t, t.TempDir(), project.Services, map[string]string{}, map[string]*process{}, map[string]bool{}}
}

func (s *composeStack) addr(service, port string) string {
	key := service + ":" + port
	if s.addrs[key] == "" {
		s.addrs[key] = freeAddr(s.t)
	}
	return s.addrs[key]
}

var (
	composeAddr = regexp.MustCompile(`([a-z][a-z0-9-]*|0\.0\.0\.0|127\.0\.0\.1):(\d{4})\b`)
	composePort = regexp.MustCompile(`(listener|-p) (\d{4})\b( 0\.0\.0\.0)?`) // as Mosquitto's programs write one
	composePath = regexp.MustCompile(`(/[a-z]+)+`)
)

// place rewrites the addresses and paths in a text as the service would find them. Every address ends up on loopback.
func (s *composeStack) place(service, text string) string {
	text = composeAddr.ReplaceAllStringFunc(text, func(found string) string {
		host, port, _ := strings.Cut(found, ":")
		if _, other := s.services[host]; other {
			return s.addr(host, port)
		} else if host != "localhost" && net.ParseIP(host) == nil {
			s.t.Fatalf("%s names %s, which is no service", service, found)
		}
		return s.addr(service, port)
	})
	text = composePort.ReplaceAllStringFunc(text, func(found string) string {
		words := strings.Fields(found)
		own := listener(s.addr(service, words[1]))
		return strings.Join(append(words[:1], strings.Fields(own)[:len(words)-1]...), " ")
	})
	return composePath.ReplaceAllStringFunc(text, func(found string) string {
		if rest, ok := strings.CutPrefix(found, "/etc/takt"); ok { // the image's copy of configs
			configs, _ := filepath.Abs("../configs")
			return configs + rest
		}
		for _, v := range s.services[service].Volumes {
			if rest, ok := strings.CutPrefix(found, v.Target); ok {
				return filepath.Dir(writeText(s.t, filepath.Join(s.dir, v.Source, ".volume"), "")) + rest
			}
		}
		return found
	})
}

// command returns a service's command line, in which a settings file is replaced by a placed copy.
func (s *composeStack) command(name string, args []string) *exec.Cmd {
	args = slices.Clone(args)
	for i := range args {
		args[i] = s.place(name, args[i])
		if i > 0 && (args[i-1] == "--config" || args[i-1] == "-c" && args[0] == "mosquitto") {
			text := s.place(name, readText(s.t, args[i]))
			if args[0] == "mosquitto" {
				text += stayUser(s.t)
			}
			args[i] = writeText(s.t, filepath.Join(s.dir, "settings", name+"."+filepath.Base(args[i])), text)
		}
	}
	if program, ok := map[string]string{"takt": takt, "nats-server": natsServerPath(s.t), "mosquitto": mosquittoPath()}[args[0]]; ok {
		args[0] = program
	}
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Env = append(os.Environ(), "PATH="+filepath.Dir(takt)+":"+os.Getenv("PATH"))
	for key, value := range s.services[name].Environment {
		cmd.Env = append(cmd.Env, key+"="+s.place(name, value))
	}
	return cmd
}

// up starts each service once those that it depends on are ready, and waits for every health check.
func (s *composeStack) up() {
	s.t.Helper()
	eventually(s.t, func() error {
		var waiting []string
		for name, service := range s.services {
			due := s.running[name] == nil
			for other := range service.DependsOn {
				_, inProfile := s.services[other]
				due = due && (s.healthy[other] || !inProfile)
			}
			if due {
				s.start(name, service)
			}
			s.healthy[name] = s.healthy[name] || s.running[name] != nil && s.check(name, service)
			if !s.healthy[name] {
				waiting = append(waiting, name)
			}
		}
		if len(waiting) > 0 {
			return fmt.Errorf("waiting for %v", waiting)
		}
		return nil
	})
}

func (s *composeStack) start(name string, service composeService) {
	if service.Build != nil && service.Entrypoint == nil {
		service.Entrypoint = []string{"takt"}
	}
	if slices.Contains(service.Command, "sim") {
		s.wantGatewaysSubscribed(name)
	}
	s.running[name] = launch(s.t, s.command(name, slices.Concat(service.Entrypoint, service.Command)))
}

// wantGatewaysSubscribed fails if a device starts while the broker would still drop some of its readings.
func (s *composeStack) wantGatewaysSubscribed(device string) {
	for name, service := range s.services {
		probed := slices.ContainsFunc(service.Healthcheck.Test, func(arg string) bool { return strings.HasSuffix(arg, "/readyz") })
		if slices.Contains(service.Command, "gateway") && (!probed || !s.healthy[name]) {
			s.t.Errorf("%s starts before %s is ready", device, name)
		}
	}
}

func (s *composeStack) check(name string, service composeService) bool {
	select {
	case <-s.running[name].exited:
		if state := s.running[name].cmd.ProcessState; !state.Success() || !strings.HasPrefix(name, "setup") {
			s.t.Fatalf("%s: %v", name, state)
		}
		return true
	default:
	}
	switch test := service.Healthcheck.Test; {
	case len(test) == 0:
		return !strings.HasPrefix(name, "setup")
	case test[0] == "CMD-SHELL":
		return s.command(name, []string{"sh", "-c", strings.ReplaceAll(test[1], "$$", "$")}).Run() == nil
	default: // wget, which this machine need not have
		status, _ := (&floorTwin{client: http.DefaultClient}).request(http.MethodGet, s.place(name, test[len(test)-1]), nil)
		return status == http.StatusOK
	}
}

func TestComposeAsPlainProcesses(t *testing.T) {
	for _, profile := range []string{"default", "cluster"} {
		t.Run(profile, func(t *testing.T) {
			s := newComposeStack(t, profile)
			s.up()
			password := func(user string) string {
				return strings.TrimSpace(readText(t, filepath.Join(s.dir, "settings", user+".password")))
			}
			f := &floorTwin{url: "http://" + s.addr("takt", "8080"), client: http.DefaultClient}
			if profile == "cluster" { // whichever finds the log first leads
				leaderOf(t, f, &floorTwin{url: "http://" + s.addr("standby", "8080"), client: http.DefaultClient})
			} else {
				f.awaitReady(t)
			}
			f.awaitStatus(t, "/api/v1/twin", http.StatusUnauthorized)
			f.url = "http://planner:" + password("planner") + "@" + s.addr("takt", "8080")

			viewer, err := nats.Connect(s.addr("nats", "4222"), nats.UserInfo("viewer", password("viewer")), nats.Timeout(patience))
			if err != nil {
				t.Fatal(err)
			}
			defer viewer.Close()
			schedules, err := viewer.SubscribeSync("takt.schedule")
			if err != nil || viewer.Publish("$JS.API.STREAM.NAMES", nil) != nil || viewer.Flush() != nil {
				t.Fatal(err)
			}
			if err := viewer.LastError(); err == nil || !strings.Contains(err.Error(), "Permissions Violation") {
				t.Errorf("a viewer's request to JetStream: %v", err)
			}

			// Only the site's simulator can bring the machine up again, and only if it has heard the schedule and the clock.
			machine := "kempten-press-1"
			breakIt := s.command("kempten", []string{"takt", "sim", "break", machine, "--repair", "2m", "--broker-user", "planner", "--broker-password", password("planner")})
			if out, err := breakIt.CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			eventually(t, func() error {
				if m, err := schedules.NextMsg(patience); err != nil || !strings.Contains(string(m.Data), `"machine":"`+machine+`","from"`) {
					return fmt.Errorf("no revision shows the breakdown: %w", err)
				}
				return nil
			})
			f.awaitState(t, machine, "up")
			for name, service := range s.services {
				if !s.check(name, service) {
					t.Errorf("%s is not healthy", name)
				}
			}
		})
	}
}
