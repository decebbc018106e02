package serve

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"
	"github.com/xuri/excelize/v2"
	"golang.org/x/crypto/bcrypt"

	"takt/internal/base/must"
	"takt/internal/messaging/broker"
	"takt/internal/service/api"
	"takt/internal/service/settings"
	"takt/twin/reading"
)

// userLine returns an entry of the setting users. keys are those beside its name and password.
func userLine(name, password, keys string) string {
	return fmt.Sprintf("  - {name: %q, password_hash: '%s', %s}\n", name, must.Get(bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)), keys)
}

func listUsers(c Config, lines ...string) {
	must.Do(os.WriteFile(c.File, []byte("users:\n"+strings.Join(lines, "")), 0o600))
}

// withUsers serves the shop to the users of a config file.
func withUsers(t *testing.T, lines ...string) Config {
	c := testConfig(t)
	c.File = filepath.Join(t.TempDir(), "takt.yaml")
	listUsers(c, lines...)
	c.Settings.Users = must.Get(settings.ReadUsers(c.File))
	return c
}

// visitor is a program that has a name and password, or else a browser that keeps cookies.
type visitor struct {
	served
	name, password string
	client         *http.Client
}

func (s served) program(name, password string) visitor {
	return visitor{s, name, password, http.DefaultClient}
}

func (s served) browser() visitor {
	return visitor{served: s, client: &http.Client{Jar: must.Get(cookiejar.New(nil))}}
}

// openResponse is one that the test's end closes.
type openResponse struct{ *http.Response }

// send makes a request such as "GET /", with headers as names and values in turn.
func (v visitor) send(line, body string, headers ...string) openResponse {
	method, path, _ := strings.Cut(line, " ")
	request := must.Get(http.NewRequestWithContext(v.t.Context(), method, v.URL()+path, strings.NewReader(body)))
	if v.name != "" {
		request.SetBasicAuth(v.name, v.password)
	}
	for header := range slices.Chunk(headers, 2) {
		request.Header.Set(header[0], header[1])
	}
	response := openResponse{must.Get(v.client.Do(request))} //nolint:bodyclose // the next line does
	v.t.Cleanup(func() { response.Body.Close() })
	return response
}

func (v visitor) status(line string) int { return v.send(line, "").StatusCode }

// want makes a request, wants a status, and returns the answer.
func (v visitor) want(status int, line, body string) string {
	v.t.Helper()
	response := v.send(line, body)
	answer := string(must.Get(io.ReadAll(response.Body)))
	if response.StatusCode != status {
		v.t.Fatalf("%s as %q: got %s, want %d: %.500s", line, v.name, response.Status, status, answer)
	}
	return answer
}

func (v visitor) signIn(name, password string) visitor {
	v.t.Helper()
	v.want(http.StatusOK, "POST /api/v1/session", fmt.Sprintf(`{"name":%q,"password":%q}`, name, password))
	return v
}

// follow opens the event stream, and returns a function that waits for the server to end it.
func (v visitor) follow() (awaitEnd func()) {
	stream := bufio.NewReader(v.send("GET /api/v1/events", "").Body)
	if line := must.Get(stream.ReadString('\n')); !strings.HasPrefix(line, "retry") {
		v.t.Fatalf("the stream begins with %q", line)
	}
	ended := make(chan struct{})
	go func() {
		_, _ = io.Copy(io.Discard, stream)
		close(ended)
	}()
	return func() {
		v.t.Helper()
		select {
		case <-ended:
		case <-time.After(time.Minute):
			v.t.Fatal("the event stream goes on")
		}
	}
}

func (v visitor) mqttOptions() *mqtt.ClientOptions {
	return must.Get(broker.Client(settings.Remote{URL: "mqtt://" + v.MQTTAddr(), User: v.name, Password: v.password})).SetAutoReconnect(false)
}

// dial connects over MQTT, or returns nil if the broker refuses.
func (v visitor) dial(o *mqtt.ClientOptions) *device {
	d := &device{t: v.t, heard: map[string][]string{}}
	d.Client = mqtt.NewClient(o.SetDefaultPublishHandler(func(_ mqtt.Client, m mqtt.Message) {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.heard[m.Topic()] = append(d.heard[m.Topic()], string(m.Payload()))
	}))
	if token := d.Connect(); token.Wait() && token.Error() != nil {
		return nil
	}
	v.t.Cleanup(func() { d.Disconnect(0) })
	return d
}

// listen subscribes, and reports whether the broker allows that.
func (d *device) listen(filter string) bool {
	token := d.Subscribe(filter, 1, nil)
	finish(token)
	return token.(*mqtt.SubscribeToken).Result()[filter] == 1
}

// nats connects over NATS, or returns nil if the server refuses.
func (v visitor) nats() *nats.Conn {
	quiet := nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})
	conn, err := nats.Connect(v.NATSAddr(), nats.UserInfo(v.name, v.password), nats.NoReconnect(), nats.Timeout(time.Minute), quiet)
	if err != nil {
		return nil
	}
	v.t.Cleanup(conn.Close)
	return conn
}

const browserAccepts = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"

func TestABrowserGetsTheLoginPageAndAProgramAChallenge(t *testing.T) {
	t.Parallel()
	s := ready(t, withUsers(t, userLine("ann", "secret", "role: planner")))
	browser := s.browser()
	for _, c := range []struct {
		v                           visitor
		line, accept, scheme, shows string
	}{
		{s.program("", ""), "GET /api/v1/twin", "*/*", "Basic", "give a user name and password"},
		{s.program("", ""), "GET /", "text/html, image/gif, */*", "Basic", "give a user name and password"},
		{s.program("ann", "wrong"), "GET /api/v1/twin", "", "Basic", "wrong user name or password"},
		{browser, "GET /operator?site=north", browserAccepts, "Cookie", `src="static/login.js"`},
		{browser, "GET /api/v1/schedule?format=html", browserAccepts, "Cookie", `src="../../static/login.js"`},
		{browser, "GET /api/v1/events", "text/event-stream", "Cookie", "give a user name and password"},
		{browser, "GET /?basic", browserAccepts, "Basic", "login.js"},
	} {
		response := c.v.send(c.line, "", "Accept", c.accept)
		body, scheme := string(must.Get(io.ReadAll(response.Body))), response.Header.Get("WWW-Authenticate")
		if response.StatusCode != http.StatusUnauthorized || !strings.HasPrefix(scheme, c.scheme) || !strings.Contains(body, c.shows) {
			t.Errorf("%s, accepting %s: %s, %s, %.200s", c.line, c.accept, response.Status, scheme, body)
		}
	}
}

func TestASessionLastsUntilItsUserSignsOut(t *testing.T) {
	t.Parallel()
	c := withUsers(t, userLine("ann", "secret", "role: planner"))
	s := ready(t, c)
	ann := s.browser()
	ann.want(http.StatusForbidden, "POST /api/v1/session", `{"name":"ann","password":"wrong"}`)
	cookie := ann.send("POST /api/v1/session", `{"name":"ann ","password":"secret"}`).Cookies()[0]
	if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.Secure {
		t.Errorf("the cookie is %s", cookie)
	}
	if got := ann.send("PUT /api/v1/plant", shop, "Sec-Fetch-Site", "cross-site").StatusCode; got != http.StatusForbidden {
		t.Errorf("another site's page used the session: %d", got)
	}
	stored := must.Get(filepath.Glob(filepath.Join(c.Settings.Data, "sessions", "*")))
	if len(stored) != 1 || strings.Contains(stored[0]+string(must.Get(os.ReadFile(stored[0]))), cookie.Value) {
		t.Errorf("the folder must have one session, and not its token: %v", stored)
	}

	s.stop()
	ann.served = ready(t, c)
	if me := ann.want(http.StatusOK, "GET /api/v1/me", ""); !strings.Contains(me, `"name":"ann"`) || !strings.Contains(me, `"session":true`) {
		t.Errorf("after a restart the user is %s", me)
	}
	elsewhere, awaitEnd := ann.browser().signIn("ann", "secret"), ann.follow()
	ann.want(http.StatusNoContent, "DELETE /api/v1/session", "")
	awaitEnd()
	if got := ann.send("GET /api/v1/me", "", "Cookie", cookie.Name+"="+cookie.Value).StatusCode; got != http.StatusUnauthorized {
		t.Errorf("the old cookie gets %d", got)
	}
	elsewhere.want(http.StatusOK, "GET /api/v1/me", "")
}

func TestBehindHTTPSTheCookieIsSecure(t *testing.T) {
	t.Parallel()
	c := withUsers(t, userLine("ann", "secret", "role: planner"))
	c.Settings.PublicURL = "https://takt.example"
	cookie := ready(t, c).browser().send("POST /api/v1/session", `{"name":"ann","password":"secret"}`).Cookies()[0]
	if !cookie.Secure || !strings.HasPrefix(cookie.Name, "__Host-") {
		t.Errorf("the cookie is %s", cookie)
	}
}

func TestUsersChangeWithoutARestart(t *testing.T) {
	t.Parallel()
	ann, bob, eve := userLine("ann", "old", "role: planner"), userLine("bob", "b", "role: viewer"), userLine("eve", "e", "role: viewer")
	c := withUsers(t, ann, bob, eve)
	s := ready(t, c)
	type links struct {
		browser visitor
		streams [2]func()
		mqtt    *device
		nats    *nats.Conn
	}
	of := map[string]links{}
	for name, password := range map[string]string{"ann": "old", "bob": "b", "eve": "e"} {
		p, b := s.program(name, password), s.browser().signIn(name, password)
		of[name] = links{b, [2]func(){p.follow(), b.follow()}, p.dial(p.mqttOptions()), p.nats()}
	}

	listUsers(c, userLine("ann", "new", "role: planner"), bob, userLine("north", "n", "role: site"))
	for name, password := range map[string]string{"ann": "old", "eve": "e"} {
		l, p := of[name], s.program(name, password)
		l.streams[0]()
		l.streams[1]()
		eventually(t, "the end of the connections of "+name, func() bool { return !l.mqtt.IsConnectionOpen() && l.nats.IsClosed() })
		l.browser.want(http.StatusUnauthorized, "GET /api/v1/me", "")
		p.want(http.StatusUnauthorized, "GET /api/v1/me", "")
		if p.dial(p.mqttOptions()) != nil || p.nats() != nil {
			t.Errorf("%s still gets into the broker", name)
		}
	}
	for _, p := range []visitor{s.program("ann", "new"), s.program("north", "n")} {
		if p.want(http.StatusOK, "GET /api/v1/me", ""); p.dial(p.mqttOptions()) == nil || p.nats() == nil {
			t.Errorf("%s does not get into the broker", p.name)
		}
	}
	if l := of["bob"]; l.browser.status("GET /api/v1/me") != http.StatusOK || !l.mqtt.listen(reading.ClockTopic) || l.nats.Flush() != nil {
		t.Error("a user who did not change was disturbed")
	}

	listUsers(c, ann, bob)
	eventually(t, "the old password", func() bool { return s.program("ann", "old").status("GET /api/v1/me") == http.StatusOK })
	of["ann"].browser.want(http.StatusUnauthorized, "GET /api/v1/me", "")
}

func TestAFaultyEditKeepsTheUsers(t *testing.T) {
	ann := userLine("ann", "secret", "role: planner")
	for name, content := range map[string]string{
		"an empty file":    "",
		"no users":         "users: []",
		"a misspelt key":   "user:\n" + ann,
		"broken YAML":      "users:\n" + ann + "  - {name: bob",
		"an unknown role":  "users:\n" + userLine("bob", "secret", "role: boss"),
		"a plain password": "users: [{name: bob, role: viewer, password_hash: hunter22}]",
		"no file":          "",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c, log := withUsers(t, ann), &lines{}
			c.Log = zerolog.New(log).Level(zerolog.ErrorLevel)
			s := ready(t, c)
			planner := s.browser().signIn("ann", "secret")
			warned := func() bool {
				return strings.Contains(planner.want(http.StatusOK, "GET /api/v1/status", ""), "the users stay")
			}
			if must.Do(os.WriteFile(c.File, []byte(content), 0o600)); name == "no file" {
				must.Do(os.Remove(c.File))
			}
			eventually(t, "the warning and its cause", func() bool { return warned() && len(log.list()) > 0 })
			s.program("", "").want(http.StatusUnauthorized, "GET /api/v1/status", "")
			if logged := strings.Join(log.list(), ""); !strings.Contains(logged, "the users stay") || strings.Contains(logged, "hunter22") {
				t.Errorf("the log has %s", logged)
			}
			listUsers(c, ann)
			eventually(t, "the end of the warning", func() bool { return !warned() })
		})
	}
}

func TestTheFirstUsersShutOutEverybodyElse(t *testing.T) {
	t.Parallel()
	c := withUsers(t)
	anybody := ready(t, c).program("", "")
	awaitEnd, d := anybody.follow(), anybody.dial(anybody.mqttOptions())
	listUsers(c, userLine("ann", "secret", "role: planner"))
	awaitEnd()
	eventually(t, "the end of the connection", func() bool { return !d.IsConnectionOpen() })
	anybody.want(http.StatusUnauthorized, "GET /api/v1/status", "")
}

// The broker keeps a lasting session's subscriptions and queue under its client id, whoever comes back with that.
func TestALastingSessionHasNoMoreThanItsUsersRoleNow(t *testing.T) {
	t.Parallel()
	c := withUsers(t, userLine("south", "s", "role: viewer"))
	s := ready(t, c)
	south := s.program("south", "s")
	lasting := func() *device { return south.dial(south.mqttOptions().SetClientID("line-1").SetCleanSession(false)) }
	d := lasting()
	d.listen(reading.ScheduleTopic)
	listUsers(c, userLine("south", "s", "role: site"))
	eventually(t, "the end of the connection", func() bool { return !d.IsConnectionOpen() })

	s.breakPress(1)
	d = lasting()
	s.breakPress(2)
	s.post("takt/v1/in/south/machine/oven", "down")
	d.listen(reading.SiteTopic("south"))
	eventually(t, "the site's own schedule", func() bool { return strings.Contains(fmt.Sprint(d.all(reading.SiteTopic("south"))), "oven is down") })
	if got := d.all(reading.ScheduleTopic); len(got) > 0 {
		t.Errorf("a site got the whole schedule %d times", len(got))
	}
}

func TestEachChangeNamesItsUser(t *testing.T) {
	t.Parallel()
	const formula = "=1+1"
	c, log := withUsers(t,
		userLine(formula, "p", "role: planner"), userLine("north", "n", "role: site"), userLine("south", "s", "role: site"),
		userLine("line-1", "l", "role: site, publish: [plant/#]"),
	), &lines{}
	c.Log = zerolog.New(log).Level(zerolog.InfoLevel)
	c.Settings.Intake.Mappings = append(c.Settings.Intake.Mappings, stateMapping("plant/{id}"))
	s := ready(t, c)
	planner, north, line := s.program(formula, "p"), s.program("north", "n"), s.program("line-1", "l")

	planner.want(http.StatusOK, "POST /api/v1/readings/planner/order/A", "cancelled")
	north.dial(north.mqttOptions()).send(press1, "down")
	s.awaitState("press-1", reading.Down)
	must.Do(s.program("south", "s").nats().Publish("takt.v1.in.south.machine.oven", []byte("down")))
	s.awaitState("oven", reading.Down)
	line.dial(line.mqttOptions()).send("plant/press-2", "down")
	s.awaitState("press-2", reading.Down)
	planner.dial(planner.mqttOptions()).send(press1, "up")
	s.awaitState("press-1", reading.Up)
	planner.want(http.StatusOK, "POST /api/v1/schedules/1/restore", "")

	list := func(query string) (got []string) {
		var answer api.Actions
		must.Do(json.Unmarshal([]byte(planner.want(http.StatusOK, "GET /api/v1/actions"+query, "")), &answer))
		for _, a := range slices.Backward(answer.Actions) {
			got = append(got, a.By+": "+a.Subject)
		}
		return got
	}
	all := []string{
		"=1+1: order A", "north: machine press-1", "south: machine oven", "line-1: machine press-2", "=1+1 or north: machine press-1", "=1+1: schedule",
	}
	for query, want := range map[string][]string{
		"": all, "?by=north": {all[1], all[4]}, "?search=OVEN": all[2:3], "?limit=1": all[5:], "?from=2027-03-23": nil, "?to=2027-03-23": all,
	} {
		if got := list(query); !slices.Equal(got, want) {
			t.Errorf("%s lists %q, want %q", query, got, want)
		}
	}
	planner.want(http.StatusUnprocessableEntity, "GET /api/v1/actions?from=yesterdy", "")
	if events := s.view().Events; !strings.Contains(fmt.Sprint(events), "oven is down") || events[len(events)-2].By != "line-1" {
		t.Errorf("the feed has %v", events)
	}
	if logged := strings.Join(log.list(), ""); !strings.Contains(logged, `"user":"south","subject":"machine oven"`) {
		t.Errorf("the log has %s", logged)
	}

	if csv := planner.want(http.StatusOK, "GET /api/v1/actions?format=csv", ""); !strings.Contains(csv, "'=1+1,order A,order A is cancelled") {
		t.Errorf("the CSV file is %s", csv)
	}
	book := must.Get(excelize.OpenReader(bytes.NewReader([]byte(planner.want(http.StatusOK, "GET /api/v1/actions?format=xlsx", "")))))
	if must.Get(book.GetCellValue("Changes", "B2")) != formula || must.Get(book.GetCellFormula("Changes", "B2")) != "" {
		t.Errorf("the workbook has %q", must.Get(book.GetRows("Changes")))
	}
}
