//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"takt/internal/service/api"
	"takt/internal/service/auth"
	"takt/twin"
	"takt/twin/plant"
)

const shiftPlant = `
start: 2027-03-22T06:00:00Z
objective: tardiness
sites:
  - {id: north, reports_progress: true, machines: [{id: "press <1>"}, {id: oven, batch: {capacity: 100}}, {id: molder, counter: shots}]}
  - {id: south, machines: [{id: saw}]}
molds: [{id: "<i>m-1", type: cap, at: north}]
items: [{id: "<u>resin", stock: 9000}]
products:
  - {id: cap, operations: [{id: form, mold: cap, uses: [{item: "<u>resin", per_unit: 2}], options: [{machine: "press <1>", setup: 300, time_per_unit: 2}]}]}
orders:
  - {id: "<b>SO/1", product: cap, quantity: 600, due: 1000}
  - {id: SO-2, product: cap, quantity: 600, due: 2700}
  - {id: H-1, quantity: 40, due: 900, operations: [{id: bake, family: hot, options: [{machine: oven, time: 900}]}]}
  - {id: H-2, quantity: 50, due: 900, operations: [{id: bake, family: hot, options: [{machine: oven, time: 900}]}]}
  - {id: C-1, quantity: 5000, operations: [{id: mold, options: [{machine: molder, time_per_unit: 1}]}]}
  - {id: S-1, operations: [{id: cut, options: [{machine: saw, time: 900}]}]}
`

// The ways in which the network between a phone and takt can be.
const (
	wifiWorks        = iota
	wifiCut          // nothing of the API gets through; the page's own files do, so that it can be opened again
	wifiLosesAnswers // a report arrives, and the phone never hears so
)

// phone is an operator's browser. It reaches takt on plain HTTP through a network that can fail, and its clock is days off.
type phone struct {
	*browser
	twin *floorTwin // as a planner
	url  string
	wifi *atomic.Int32
}

func newPhone(t *testing.T) phone {
	t.Helper()
	hash, err := auth.Hash(passwordOf("shift"))
	if err != nil {
		t.Fatal(err)
	}
	users := fmt.Sprintf("users: [{name: shift, role: operator, sites: [north], password_hash: '%s'}, {name: office, role: planner, password_hash: '%[1]s'}]", hash)
	f := newFloorTwin(t, "--clock", "60x", "--improve=false", "--config", writeText(t, filepath.Join(t.TempDir(), "takt.yaml"), users))
	writeText(t, f.args[1], shiftPlant)
	f.start(t)
	f.awaitReady(t)
	target, _ := url.Parse(f.url)
	f.url = "http://office:" + passwordOf("shift") + "@" + target.Host

	p, proxy := phone{twin: f, wifi: new(atomic.Int32)}, httputil.NewSingleHostReverseProxy(target)
	router := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		state := p.wifi.Load()
		if state == wifiWorks || !strings.HasPrefix(r.URL.Path, "/api/") || state == wifiLosesAnswers && r.Method == http.MethodGet {
			proxy.ServeHTTP(w, r)
			return
		}
		if state == wifiLosesAnswers {
			proxy.ServeHTTP(httptest.NewRecorder(), r)
		}
		panic(http.ErrAbortHandler)
	}))
	t.Cleanup(router.Close)
	p.browser, p.url = newBrowser(t), strings.Replace(router.URL, "127.0.0.1", "plant.test", 1)
	p.do(chromedp.EmulateViewport(360, 740))
	const wrongClock = `{ const now = Date.now; window.skew = -3 * 86400e3; Date.now = () => now() + window.skew; }`
	if _, err := chromedp.Call(p.ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: wrongClock}); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p phone) open(machine string) {
	p.t.Helper()
	p.do(chromedp.Navigate(p.url + "/operator?" + url.Values{"site": {"north"}, "machine": {machine}}.Encode()))
}

func (p phone) signIn() {
	p.t.Helper()
	p.enter("[name=name]", "shift")
	p.enter("[name=password]", passwordOf("shift"))
	p.click(p.locate("Sign in", `$("#submit")`))
	eventually(p.t, func() error { // a script that the new page cuts short fails
		if shown, err := chromedp.Run(p.ctx, chromedp.Evaluate[bool](`Boolean(document.querySelector("#header h1"))`)); !shown {
			return fmt.Errorf("the page does not follow the login: %w", err)
		}
		return nil
	})
}

// answer types into the open dialog, which rests at first.
func (p phone) answer(name, text string) {
	p.t.Helper()
	p.gone("dialog fieldset:disabled")
	p.fill(name, text)
}

func (p phone) count(kind, units string) {
	p.t.Helper()
	p.press(".running", kind)
	p.answer("units", units)
	p.press("dialog", "Add")
}

// station returns the plant's time and a machine, once takt has it so.
func (p phone) station(machine string, condition func(now time.Time, s twin.Station) bool) (time.Time, twin.Station) {
	p.t.Helper()
	var all api.Stations
	eventually(p.t, func() error {
		all = api.Stations{}
		_, text := p.twin.request(http.MethodGet, "/api/v1/sites/north/machines/"+url.PathEscape(machine), nil)
		if json.Unmarshal([]byte(text), &all) != nil || len(all.Machines) == 0 || !condition(all.Now, all.Machines[0]) {
			return fmt.Errorf("takt has %s, and the page says %q", text, p.text("#banner"))
		}
		return nil
	})
	return all.Now, all.Machines[0]
}

func (p phone) now() time.Time {
	now, _ := p.station("oven", func(time.Time, twin.Station) bool { return true })
	return now
}

// planned waits until the revision in force has an order's row so. That is the plan as published, not as the twin shows it.
func (p phone) planned(order string, condition func(plant.Row) bool) {
	p.t.Helper()
	eventually(p.t, func() error {
		var status api.Status
		var s plant.Schedule
		_, text := p.twin.request(http.MethodGet, "/api/v1/status", nil)
		_ = json.Unmarshal([]byte(text), &status)
		_, text = p.twin.request(http.MethodGet, fmt.Sprint("/api/v1/schedules/", status.Revision), nil)
		if json.Unmarshal([]byte(text), &s) != nil || !slices.ContainsFunc(s.Operations, func(r plant.Row) bool { return r.Order == order && condition(r) }) {
			return fmt.Errorf("for %s the schedule is %.4000s", order, text)
		}
		return nil
	})
}

func TestOperatorAtTheMachine(t *testing.T) {
	p := newPhone(t)
	for _, step := range []struct {
		name string
		run  func(phone)
	}{
		{"undo a wrong start", phoneWrongStart}, {"work across a cut", phoneCut}, {"undo a finish", phoneWrongFinish},
		{"lose the login, and be refused", phoneRefused}, {"an oven's load", phoneOven}, {"a counter", phoneCounter}, {"another site", phoneAbroad},
		{"clocks that sleep or are set", phoneClocks},
	} {
		if !t.Run(step.name, func(t *testing.T) { step.run(phone{&browser{t, p.ctx}, p.twin, p.url, p.wifi}) }) {
			return
		}
	}
}

const phonePress, phoneOrder = "press <1>", "<b>SO/1"

func phoneWrongStart(p phone) {
	p.open(phonePress)
	p.signIn()
	p.see(".next", phoneOrder, "600 × cap", "<i>m-1", "1,200 × <u>resin", "Start the setup")
	if evaluate[bool](p.browser, `isSecureContext || $("b, i, u") !== null`) {
		p.t.Error("the page is a secure context, or takes users' text for markup")
	}
	p.wantAllInReach("the page at the machine")
	p.press(".queue", "Start")
	p.planned("SO-2", func(r plant.Row) bool { return r.Reported })
	p.press("#undo", "Undo")
	p.planned("SO-2", func(r plant.Row) bool { return !r.Reported && r.State == plant.Planned && r.Start > 24*plant.Hour })
	p.see(".next", phoneOrder)
}

func phoneCut(p phone) {
	p.press(".next", "Start the setup")
	p.see(".running", "Setup", phoneOrder)
	p.wifi.Store(wifiLosesAnswers)
	p.count("Good", "100")
	p.station(phonePress, func(_ time.Time, s twin.Station) bool { return s.Jobs[0].Good == 100 })
	p.see("#banner", "No connection", "1 report is kept")
	p.wifi.Store(wifiCut)

	p.press(".running", "Good")
	p.answer("units", "1,200")
	p.see("dialog", "digits only")
	p.press("dialog", "Cancel")
	p.count("Good", "4000")
	p.press("#undo", "Undo")
	p.count("Good", "400")
	p.count("Bad", "7")
	p.see(".tally", "500 of 600", "7 bad")
	p.press("#view", "Pause")
	p.answer("reason", "<b>tea")
	p.press("dialog", "Report")
	p.see(".standstill", "Paused: <b>tea")
	p.press(".standstill", "Resume")
	p.press(".running", "Finish")
	before := p.now()
	p.press("dialog", "All 600")
	after := p.now()
	p.see(".next", "SO-2")

	p.do(chromedp.Navigate("about:blank"))
	p.open(phonePress)
	p.see("#banner", "8 reports are kept")
	evaluate[int](p.browser, `window.skew = 0`) // the phone sets its clock as the network comes back
	p.station(phonePress, func(now time.Time, _ twin.Station) bool { return now.After(after.Add(4 * time.Minute)) })
	p.wifi.Store(wifiWorks)
	p.gone("#banner .notice")

	_, s := p.station(phonePress, func(_ time.Time, s twin.Station) bool { return s.Jobs[0].State == plant.Done })
	job, good := s.Jobs[0], 0.0
	for _, tap := range s.Taps {
		if !tap.Undone {
			good += tap.Good
		}
	}
	// The phone hears the plant's clock a little late, and a real second is a minute here.
	if good != 500 || job.Bad != 7 || s.State != "up" || job.End.Before(before.Add(-3*time.Minute)) || job.End.After(after.Add(time.Minute)) {
		p.t.Errorf("finished between %s and %s, and takt has %+v", before, after, s)
	}
	ended := plant.Time(job.End.Sub(time.Date(2027, 3, 22, 6, 0, 0, 0, time.UTC)).Milliseconds())
	p.planned(phoneOrder, func(r plant.Row) bool { return r.State == plant.Done && max(r.End-ended, ended-r.End) < plant.Second })
	p.planned("SO-2", func(r plant.Row) bool { return r.Start < 12*plant.Hour })
}

func phoneWrongFinish(p phone) {
	p.see("#undo", "Finish of "+phoneOrder, "sent")
	p.press("#undo", "Undo")
	p.planned(phoneOrder, func(r plant.Row) bool { return r.State == plant.Running })
	p.press("#view", "Breakdown")
	p.press("dialog", "4h")
	p.press("dialog", "Hydraulic")
	p.see(".standstill", "Broken down: Hydraulic", "expects it back")
	p.press(".standstill", "Repaired")
	p.press(".running", "Finish")
	p.press("dialog", "Finish short, with 500")
	p.see(".ended", "500 good, 7 bad")
	p.planned(phoneOrder, func(r plant.Row) bool { return r.State == plant.Done })
}

func phoneRefused(p phone) {
	evaluate[int](p.browser, `fetch("api/v1/session", {method: "DELETE"}).then((answer) => answer.status)`)
	p.press(".ended", "Bad")
	p.press("dialog", "+1")
	p.press("dialog", "Add 1 bad")
	p.press(".next", "Start")
	p.see("#banner", "login has run out", "2 reports are kept")
	p.twin.request(http.MethodPost, "/api/v1/readings/planner/order/SO-2", strings.NewReader("cancelled"))
	p.open(phonePress)
	p.signIn()
	p.see(".ended", "8 bad")
	p.open(phonePress)
	p.see(".refused", "Start of SO-2", "not in the plan")
	p.press(".refused", "Discard")
	p.gone(".refused")
}

func phoneOven(p phone) {
	p.do(chromedp.Navigate(p.url))
	p.see("#view", "oven", "molder")
	p.open("oven")
	p.press(".next", "Start the load")
	p.see(".running", "H-1", "H-2")
	p.count("Bad", "3")
	p.press(".running", "Finish")
	p.press("dialog", "Finish short, with 87")
	p.station("oven", func(_ time.Time, s twin.Station) bool {
		return len(s.Jobs) == 2 && s.Jobs[0].State == plant.Done && s.Jobs[1].State == plant.Done && s.Jobs[0].Good+s.Jobs[1].Good == 87
	})
}

func phoneCounter(p phone) {
	p.open("molder")
	for _, shots := range []string{"0", "15"} {
		p.twin.request(http.MethodPost, "/api/v1/readings/north/machine/molder", strings.NewReader(`{"shots":`+shots+`}`))
	}
	p.see(".running", "15 of 5,000", "The machine counts")
	p.count("Bad", "2")
	p.station("molder", func(_ time.Time, s twin.Station) bool { return s.Jobs[0].Good == 13 && s.Jobs[0].Bad == 2 })
}

func phoneAbroad(p phone) {
	p.do(chromedp.Navigate(p.url + "/operator?site=south&machine=saw"))
	p.see("#banner", "does not allow")
	if shown := p.text("body"); strings.Contains(shown, "S-1") {
		p.t.Errorf("the page shows %q", shown)
	}
}

// The phone hears the plant's clock at 0, a report is made 60 s later, and the network is back after 100 s. The plant's clock runs ten times as fast.
func phoneClocks(p phone) {
	for name, c := range map[string]struct{ wall, steady [2]int }{ // seconds at the report and afterwards
		"all is well":                   {[2]int{60, 100}, [2]int{60, 100}},
		"it sleeps before the report":   {[2]int{60, 100}, [2]int{5, 45}},
		"its clock is put forward":      {[2]int{80, 120}, [2]int{60, 100}},
		"its clock is put back":         {[2]int{-3540, -3500}, [2]int{60, 100}},
		"it sleeps, and is set later":   {[2]int{60, 9000}, [2]int{5, 10}},
		"it sleeps, and is set earlier": {[2]int{3660, 3700}, [2]int{5, 10}},
	} {
		got := evaluate[int](p.browser, `import("./static/operator/clock.js").then(({plantTime}, wall = %s, steady = %s) => {
			const at = (i) => ({wall: wall[i] * 1000, steady: steady[i] * 1000, page: ""});
			return plantTime(at(0), {wall: 0, steady: 0, page: "", plant: 0, rate: 10}, {...at(1), plant: 1000e3, rate: 10});
		})`, c.wall, c.steady)
		if got != 600_000 {
			p.t.Errorf("%s: the report is dated at %d ms", name, got)
		}
	}
}
