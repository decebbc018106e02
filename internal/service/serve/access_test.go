package serve

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"

	"takt/internal/base/must"
	"takt/twin/reading"
)

// routeRoles says who may use each route. A planner and a service may use all, and anybody means without a login too.
// An operator, a site and a customer may name only their own {site}, {source} or {customer}.
var routeRoles = map[string]string{
	"GET /healthz":           "anybody",
	"GET /readyz":            "anybody",
	"GET /static/{name...}":  "anybody",
	"POST /api/v1/session":   "anybody",
	"DELETE /api/v1/session": "anybody",
	"GET /api/v1/me":         "operator customer site viewer",
	"GET /{$}":               "operator customer site viewer",
	"GET /operator":          "operator site viewer",
	"GET /partner":           "customer site viewer",

	"GET /api/v1/sites/{site}/machines":                    "operator site viewer",
	"GET /api/v1/sites/{site}/machines/{machine}":          "operator site viewer",
	"POST /api/v1/sites/{site}/machines/{machine}/reports": "operator site",

	"GET /api/v1/clock":                                            "customer site viewer",
	"GET /api/v1/sites":                                            "site viewer",
	"GET /api/v1/sites/{site}":                                     "site viewer",
	"GET /api/v1/sites/{site}/statement":                           "site viewer",
	"POST /api/v1/readings/{source}/{kind}/{id}":                   "site",
	"POST /api/v1/readings/{source}/operation/{order}/{operation}": "site",

	"GET /api/v1/customers/{customer}":         "customer viewer",
	"POST /api/v1/customers/{customer}/quotes": "customer viewer",
	"POST /api/v1/customers/{customer}/orders": "customer",

	"GET /docs":                        "viewer",
	"GET /metrics":                     "viewer",
	"GET /openapi.json":                "viewer",
	"GET /openapi.yaml":                "viewer",
	"GET /openapi-3.0.json":            "viewer",
	"GET /openapi-3.0.yaml":            "viewer",
	"GET /api/v1/alerts":               "viewer",
	"GET /api/v1/archive":              "viewer",
	"GET /api/v1/bottlenecks":          "viewer",
	"GET /api/v1/dispatch":             "viewer",
	"GET /api/v1/events":               "viewer",
	"GET /api/v1/load":                 "viewer",
	"GET /api/v1/looking-back":         "viewer",
	"GET /api/v1/map":                  "viewer",
	"GET /api/v1/orders":               "viewer",
	"GET /api/v1/orders/{id}":          "viewer",
	"GET /api/v1/plant":                "viewer",
	"GET /api/v1/pool":                 "viewer",
	"GET /api/v1/proposal":             "viewer",
	"GET /api/v1/risk":                 "viewer",
	"GET /api/v1/schedule":             "viewer",
	"GET /api/v1/schedules":            "viewer",
	"GET /api/v1/schedules/{revision}": "viewer",
	"GET /api/v1/statement":            "viewer",
	"GET /api/v1/status":               "viewer",
	"GET /api/v1/template":             "viewer",
	"GET /api/v1/trials/{trial}":       "viewer",
	"GET /api/v1/twin":                 "viewer",

	"POST /api/v1/whatif/additions":                                       "viewer",
	"POST /api/v1/whatif/advice":                                          "viewer",
	"POST /api/v1/whatif/fronts":                                          "viewer",
	"POST /api/v1/whatif/fronts/{front}/{member}":                         "viewer",
	"POST /api/v1/whatif/orders":                                          "viewer",
	"PUT /api/v1/whatif/orders":                                           "viewer",
	"POST /api/v1/whatif/orders/{id}":                                     "viewer",
	"PATCH /api/v1/whatif/orders/{id}":                                    "viewer",
	"POST /api/v1/whatif/pins":                                            "viewer",
	"POST /api/v1/whatif/plant":                                           "viewer",
	"PUT /api/v1/whatif/plant":                                            "viewer",
	"POST /api/v1/whatif/readings/{source}/{kind}/{id}":                   "viewer",
	"POST /api/v1/whatif/readings/{source}/operation/{order}/{operation}": "viewer",
	"POST /api/v1/whatif/schedules/{revision}/restore":                    "viewer",

	"GET /api/v1/actions":                       "",
	"GET /api/v1/backup":                        "",
	"POST /api/v1/additions":                    "",
	"POST /api/v1/fronts/{front}/{member}":      "",
	"PUT /api/v1/orders":                        "",
	"PATCH /api/v1/orders/{id}":                 "",
	"POST /api/v1/pins":                         "",
	"PUT /api/v1/plant":                         "",
	"POST /api/v1/proposal/accept":              "",
	"POST /api/v1/proposal/reject":              "",
	"POST /api/v1/schedules/{revision}/restore": "",
}

// topicRoles says who may subscribe to each topic of the embedded broker, and who may publish on it, on MQTT and NATS alike.
// A service may do all. The site is north, and an operator or a customer cannot so much as connect.
var topicRoles = map[string]struct{ subscribe, publish string }{
	"takt/v1/in/north/#":       {"viewer planner", "site planner"},
	"takt/v1/in/+/#":           {"viewer planner", "planner"},
	"takt/v1/out/clock":        {"site viewer planner", ""},
	"takt/v1/out/mold/+":       {"site viewer planner", ""},
	"takt/v1/out/site/north/#": {"site viewer planner", ""},
	"takt/v1/out/site/+/#":     {"viewer planner", ""},
	"takt/v1/out/schedule":     {"viewer planner", ""},
	"takt/v1/out/rejected":     {"viewer planner", ""},
	"takt/v1/out/alert":        {"viewer planner", ""},
	"takt/v1/out/alerts":       {"viewer planner", ""},
	"takt/events/+":            {"viewer planner", ""},
	"takt/alerts/+":            {"viewer planner", ""},
	"takt/schedule":            {"viewer planner", ""},
	"takt/proposal":            {"viewer planner", ""},
}

var allRoles = []string{"operator", "customer", "site", "viewer", "planner", "service"}

// withRoles has a user for each role, whose name and password are that role.
func withRoles(t *testing.T) Config {
	own := map[string]string{"operator": ", sites: [north]", "site": ", sources: [north]", "customer": ", customer: dairy"}
	var users []string
	for _, role := range allRoles {
		users = append(users, userLine(role, role, "role: "+role+own[role]))
	}
	c := withUsers(t, users...)
	c.Log = zerolog.Nop() // refusals are the point here
	return c
}

func (s served) as(role string) visitor { return s.program(role, role) }

func lists(roles, role string) bool { return slices.Contains(strings.Fields(roles), role) }

// fillIn returns a request for a route, with a site and a customer in its path.
func fillIn(route, site, customer string) string {
	line := strings.NewReplacer("{site}", site, "{source}", site, "{customer}", customer, "{$}", "", "{name...}", "logo.svg").Replace(route)
	return strings.NewReplacer("{machine}", "press-1", "{", "", "}", "").Replace(line)
}

func TestEveryRouteAgainstEveryRole(t *testing.T) {
	t.Parallel()
	s := ready(t, withRoles(t))
	routes := s.routes.Routes()
	for route := range routeRoles {
		if !slices.Contains(routes, route) {
			t.Errorf("there is no route %s; take it out of routeRoles", route)
		}
	}
	for _, route := range routes {
		roles, listed := routeRoles[route]
		if !listed {
			t.Errorf("say in routeRoles who may use %s", route)
			continue
		}
		own, foreign := fillIn(route, "north", "dairy"), fillIn(route, "south", "bakery")
		for _, role := range append([]string{""}, allRoles...) {
			staff := role == "viewer" || role == "planner" || role == "service"
			allowed := roles == "anybody" || lists(roles, role) || staff && role != "viewer"
			for line, want := range map[string]bool{foreign: allowed && (staff || own == foreign), own: allowed} {
				response := s.as(role).send(line, "")
				response.Body.Close()
				denial := map[bool]int{true: http.StatusUnauthorized, false: http.StatusForbidden}[role == ""]
				if got := response.StatusCode; want == (got == denial) {
					t.Errorf("%s as %q gets %d; allowed must be %t", line, role, got, want)
				}
			}
		}
	}
}

func TestNoSpellingOfAPathGetsPastARole(t *testing.T) {
	t.Parallel()
	s := ready(t, withRoles(t))
	for line, role := range map[string]string{
		"GET /api/v1/%62ackup":                               "viewer",
		"HEAD /api/v1/backup":                                "viewer",
		"GET /api/v1/whatif/../backup":                       "viewer",
		"POST /api/v1/whatif/../pins":                        "viewer",
		"GET /static/../api/v1/twin":                         "customer",
		"GET /static/%2E%2E/web.go":                          "customer",
		"GET /api/v1/customers/dairy/../bakery":              "customer",
		"GET /api/v1/customers/dairy%2F..%2Fbakery":          "customer",
		"GET /api/v1/sites/north/../south/machines":          "operator",
		"GET /api/v1/sites/north/machines/oven":              "operator",
		"GET /api/v1/sites/NORTH/machines":                   "operator",
		"POST /api/v1/readings/north%2F..%2Ferp/order/A":     "site",
		"POST /api/v1/readings/north/../erp/order/A":         "site",
		"POST /api/v1/readings/north/..%2Ferp%2Forder%2FA/A": "site",
	} {
		if got := s.as(role).send(line, "cancelled").StatusCode; got < 400 {
			t.Errorf("%s as %s gets %d", line, role, got)
		}
	}
}

func subjectOf(filter string) string {
	return strings.NewReplacer("/", ".", "+", "*", "#", ">").Replace(filter)
}

func TestEveryTopicAgainstEveryRole(t *testing.T) {
	t.Parallel()
	s := ready(t, withRoles(t))
	service := s.as("service")
	all := service.dial(service.mqttOptions()) // a subject of NATS reaches it as a topic
	// The mold's topic is sent once, and a subscription that is made in that very instant can miss it. So it must be retained first.
	early := service.dial(service.mqttOptions())
	eventually(t, "a retained mold", func() bool { return len(early.topics()) > 0 || !early.listen(reading.MoldTopic("tray")) })
	all.listen("takt/#")
	all.send(press1, "down")
	all.send("takt/v1/in/south/machine/none", "down")
	for _, topic := range []string{reading.ClockTopic, reading.RejectedTopic, reading.MoldTopic("tray"), reading.SiteTopic("south"), "takt/schedule"} {
		eventually(t, topic, func() bool { return len(all.all(topic)) > 0 })
	}
	filters := slices.Sorted(maps.Keys(topicRoles))
	for _, topic := range all.topics() {
		if !slices.ContainsFunc(filters, func(f string) bool { return server.SubjectsCollide(subjectOf(f), subjectOf(topic)) }) {
			t.Errorf("say in topicRoles who may use %s", topic)
		}
	}

	for _, role := range append([]string{""}, allRoles...) {
		v := s.as(role)
		d, conn := v.dial(v.mqttOptions()), v.nats()
		if admitted := lists("site viewer planner service", role); admitted != (d != nil) || admitted != (conn != nil) {
			t.Fatalf("%q connects over MQTT: %t, and over NATS: %t", role, d != nil, conn != nil)
		} else if !admitted {
			continue
		}
		for _, filter := range filters {
			topic := strings.NewReplacer("+", "south", "#", "x/y").Replace(filter)
			want := role == "service" || lists(topicRoles[filter].subscribe, role)
			fresh := v.nats()
			must.Get(fresh.SubscribeSync(subjectOf(topic)))
			if onMQTT, onNATS := d.listen(topic), fresh.Flush() == nil && fresh.LastError() == nil; onMQTT != want || onNATS != want {
				t.Errorf("%s subscribes to %s over MQTT: %t, and over NATS: %t", role, topic, onMQTT, onNATS)
			}
			d.send(topic, role+" over MQTT")
			must.Do(conn.Publish(subjectOf(topic), []byte(role+" over NATS")))
		}
		must.Do(conn.Flush())
	}
	all.send("takt/end", "")
	eventually(t, "the last message", func() bool { return len(all.all("takt/end")) > 0 })
	for _, filter := range filters {
		topic := strings.NewReplacer("+", "south", "#", "x/y").Replace(filter)
		for _, role := range allRoles {
			want := role == "service" || lists(topicRoles[filter].publish, role)
			for _, way := range []string{" over MQTT", " over NATS"} {
				if passed := func() bool { return slices.Contains(all.all(topic), role+way) }; want {
					eventually(t, role+way+" on "+topic, passed)
				} else if passed() {
					t.Errorf("%s publishes on %s%s", role, topic, way)
				}
			}
		}
	}
}

func (d *device) topics() []string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Sorted(maps.Keys(d.heard))
}
