//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"takt/internal/service/auth"
	"takt/twin/plant"
)

const roomPlant = `
name: Two presses
start: 2027-03-22T06:00:00+01:00
timezone: Europe/Berlin
objective: tardiness
sites:
  - id: north
    machines: [{id: press-1}, {id: press-2}, {id: trim}]
products:
  - id: cap
    operations:
      - {id: form, options: [{machine: press-1, time: 60, cost: 50}, {machine: press-2, time: 200, cost: 10}]}
      - {id: trim, options: [{machine: trim, time: 20}]}
orders:
  - {id: "<b>SO/1", product: cap, release: 30, due: 110}
  - {id: SO-2, product: cap, release: 30, due: 170}
`

// room is the control room of a takt that starts with no plant.
type room struct {
	*browser
	twin  *floorTwin
	owner *testing.T // the test that the server is to last for
}

func newRoom(t *testing.T, args ...string) room {
	t.Helper()
	f := newFloorTwin(t, append([]string{"--clock", "readings", "--solve-time", "300ms", "--improve=false"}, args...)...)
	f.args = slices.Delete(f.args, 1, 2)
	f.start(t)
	f.awaitStatus(t, "/healthz", http.StatusOK)
	r := room{newBrowser(t), f, t}
	r.do(chromedp.Navigate(f.url))
	return r
}

// pick chooses a file in the open dialog, or else on the page. No pointer reaches into the system's window for that.
func (r room) pick(path string) {
	r.t.Helper()
	input := "[type=file]"
	if r.text("dialog") != "" {
		input = "dialog " + input
	}
	r.do(chromedp.SetUploadFiles(chromedp.CSS(input), []string{path}))
}

func (r room) file(name, text string) string {
	r.t.Helper()
	return writeText(r.t, filepath.Join(r.t.TempDir(), name), text)
}

// load gives the twin its first plant, and waits until the page shows the plan.
func (r room) load(text string) {
	r.t.Helper()
	r.see("#view", "Drop your plant here")
	r.pick(r.file("plant.yaml", text))
	r.confirm("Load plant", func(s *plant.Schedule) bool { return len(s.Operations) > 0 })
	r.gone("#banner p") // it says that takt is not ready until the next status, and then all below it moves up
}

// confirm presses a button of the open dialog, and waits until the schedule meets a condition.
func (r room) confirm(label string, condition func(*plant.Schedule) bool) *plant.Schedule {
	r.t.Helper()
	r.press("dialog", label)
	r.gone("dialog")
	return r.await(condition)
}

func (r room) menu(label string) {
	r.t.Helper()
	r.press("#header", "All actions")
	r.press("#menu", label)
}

// report sends a reading as a device would.
func (r room) report(topic, payload string) {
	r.t.Helper()
	if status, text := r.twin.request(http.MethodPost, "/api/v1/readings/"+topic, strings.NewReader(payload)); status != http.StatusOK {
		r.t.Fatalf("%s: %d %s", topic, status, text)
	}
}

type roomStep struct {
	name string
	run  func(room)
}

// play runs steps that each build on the one before.
func (r room) play(steps []roomStep) {
	for _, step := range steps {
		if !r.t.Run(step.name, func(t *testing.T) { step.run(room{&browser{t, r.ctx}, r.twin, r.owner}) }) {
			return
		}
	}
}

// shownRevision is a script for the revision that both the page's chart and its feed have reached.
const shownRevision = `import("./static/state.js").then(({state}) => Math.min(state.schedule?.revision ?? 0, state.heads[0]?.revision ?? 0))`

// await returns the schedule in force once it meets a condition, and the page has heard of it.
func (r room) await(condition func(*plant.Schedule) bool) (s *plant.Schedule) {
	r.t.Helper()
	eventually(r.t, func() error {
		s = new(plant.Schedule)
		if _, text := r.twin.request(http.MethodGet, "/api/v1/schedule", nil); json.Unmarshal([]byte(text), s) != nil || !condition(s) {
			return fmt.Errorf("the schedule is %.3000s", text)
		}
		if shown := evaluate[int](r.browser, shownRevision); shown != s.Revision {
			return fmt.Errorf("the page shows revision %d of %d", shown, s.Revision)
		}
		return nil
	})
	return s
}

func runsOn(s *plant.Schedule, order, machine string) bool {
	return slices.ContainsFunc(s.Operations, func(r plant.Row) bool { return r.Order == order && r.Machine == machine })
}

// One planner's morning.
func TestControlRoom(t *testing.T) {
	newRoom(t).play([]roomStep{
		{"upload a plant", roomUpload}, {"pick from the front", roomFront}, {"drag to pin", roomPin}, {"break a machine", roomBreakdown},
		{"add and cancel an order", roomOrder}, {"see the pool", roomPool}, {"lose the server", roomLostServer},
		{"read a dispatch list", roomDispatch}, {"read the API", roomDocs},
	})
}

func roomUpload(r room) {
	r.see("#view", "Drop your plant here")
	path := r.file("plant.yaml", strings.NewReplacer("machine: trim", "machine: trimm", "due: 170", "dew: 170").Replace(roomPlant))
	r.pick(path)
	r.see(".problem", "2 faults", "trimm", "orders[1]")
	r.pick(writeText(r.t, path, strings.Replace(roomPlant, "objective: tardiness", "", 1)))
	r.see("dialog", "Adds 2 orders", "<b>SO/1")
	if objective := r.value(dialogField("objective")); objective != "tardiness" {
		r.t.Errorf("for a plant with due dates the page suggests %q", objective)
	}
	r.choose(dialogField("objective"), "Finish early")
	r.see("dialog", "Warnings")
	r.choose(dialogField("objective"), "Keep due dates")
	r.gone("dialog .warnings")
	r.press("dialog", "Load plant")
	r.see("#header", "Two presses", "06:00")
	r.await(func(s *plant.Schedule) bool { return len(s.Orders) == 2 && s.KPIs.Tardiness == 0 })
	r.see("#figures", "0 of 2", "08:50")
	r.gone("#banner p")

	light := r.painted()
	r.press("#header", "Switch to dark")
	if r.painted() == light {
		r.t.Error("the chart is the same in the dark")
	}
	r.press("#header", "Switch to light")
}

func roomFront(r room) {
	r.press("nav", "Trade-offs")
	r.choose("[aria-label=and]", "Makespan")
	r.choose("[aria-label=and]", "nothing else")
	r.press("#view", "Find trade-offs")
	r.see("#view aside", "of 3")
	r.click(r.locate("a dot", `$(".member")`))
	r.keys(kb.ArrowRight + kb.ArrowRight)
	r.see("#view aside", "80 better")
	r.press("#view aside", "Try first")
	r.see("#panel", "Not published", "press-1 → press-2")
	r.press("#panel", "Run this schedule")
	r.await(func(s *plant.Schedule) bool { return s.KPIs.Cost == 20 })
	r.see("#panel", "the planner chose")
}

func roomPin(r room) {
	corner := evaluate[[]float64](r.browser, `[$("canvas").getBoundingClientRect().x, $("canvas").getBoundingClientRect().y]`)
	r.click(corner[0]+20, corner[1]+20)
	r.keys("f" + kb.ArrowRight)
	r.see(".tip", "form", "press-2", "06:30")
	order := r.text("#panel h2")
	// The tip stands 12 pixels right of the chosen bar's start, and 20 below its middle.
	tip := evaluate[[]float64](r.browser, `[$(".tip").getBoundingClientRect().x, $(".tip").getBoundingClientRect().y]`)
	x, y, lane := tip[0], tip[1]-20, 52.0

	release := r.drag(x, y, x+150, y+lane)
	r.see(".tip", "trim cannot run")
	release()
	r.see("#toast", "trim cannot run "+order+" · form", "press-1, press-2")
	release = r.drag(x, y, x+150, y-lane)
	r.see(".tip", "Pin to press-1")
	r.keys(kb.Escape)
	release()
	if r.painted(); r.text("dialog") != "" || r.text("#panel h2") != order {
		r.t.Fatalf("Esc in a drag leaves the dialog %q and the panel %q", r.text("dialog"), r.text("#panel h2"))
	}

	r.drag(x, y, x+150, y-lane)()
	r.see("dialog", "Pin "+order)
	r.choose(dialogField("machine"), "press-2")
	r.choose(dialogField("machine"), "press-1")
	dragged := strings.Replace(r.value(dialogField("start")), "T", " ", 1)
	r.fillMoment("start", "2026-03-22 08:00")
	r.press("dialog", "Pin")
	r.see(".problem", "Sun 22 Mar 2026 08:00 has passed")
	r.fillMoment("start", dragged)
	r.press("dialog", "Pin")
	s := r.await(func(s *plant.Schedule) bool { return runsOn(s, order, "press-1") })
	for _, row := range s.Operations {
		if row.Order == order && row.Start < 60*plant.Minute {
			r.t.Errorf("the drag did not delay %+v", row)
		}
	}
	r.see("#panel", "pinned to a later start")
	r.press("#panel", "Unpin")
	r.press("dialog", "Unpin")
	r.await(func(s *plant.Schedule) bool { return s.KPIs.Tardiness == 0 })
	r.gone("dialog")
	r.do(chromedp.KeyEvent(kb.Escape))
}

func roomBreakdown(r room) {
	r.press("#header", "Breakdown")
	r.fill("repair", "0m")
	r.press("dialog", "Try first")
	r.see(".problem", "takes some time")
	r.fill("repair", "a while")
	r.press("dialog", "Try first")
	r.see(".problem", "give a duration")
	r.fill("repair", "1d")
	r.press("dialog", "Try first")
	r.see("#panel", "press-1 down for 1d", "Right shift alone", "press-1 → press-2")
	r.twin.awaitState(r.t, "press-1", "up")
	r.await(func(s *plant.Schedule) bool { return len(s.Downtimes) == 0 })

	r.press("#panel", "Discard")
	if typed := r.value(dialogField("repair")); typed != "1d" {
		r.t.Errorf("after Discard the form holds %q", typed)
	}
	r.fill("repair", "10 hours")
	s := r.confirm("Report breakdown", func(s *plant.Schedule) bool { return len(s.Downtimes) == 1 && runsOn(s, "SO-2", "press-2") })
	shift := fmt.Sprint("revision ", s.Revision-1)
	r.see("#panel", "press-1 is down until 16:00", "better than "+shift)
	live := r.painted()
	r.press("#panel", "Reorder")
	r.see("#panel", "It is compared with "+shift, "Before the event", "press-1 → press-2", "16:00 → 06:30")
	if r.painted() == live {
		r.t.Error("the chart shows no ghosts")
	}
	r.press("#panel", "SO-2")
	r.see("#panel", "Why it ends when it does", "runs on press-2")
	r.press("#panel", "Back to")
	r.see("#panel", "It is compared with")
	r.press("#view", "Back to live")
}

func roomOrder(r room) {
	r.press("nav", "Orders")
	r.press("#view", "Add order")
	r.fill("id", "   ")
	r.press("dialog", "Try first")
	r.see(".problem", "needs a name")
	r.fill("id", "SO-2")
	r.press("dialog", "Add order")
	r.see(".problem", "SO-2")
	r.fill("id", "..")
	r.press("dialog", "Try first")
	r.see("#panel", "New orders", "..", "done ")
	r.press("#panel", "Add order")
	r.await(func(s *plant.Schedule) bool { return len(s.Orders) == 3 })

	r.press("nav", "Orders")
	r.see("tbody tr", "Late")
	r.press("#view", "<b>SO/1")
	r.see("#panel", "Why it ends when it does", "<b>SO/1 is done", "runs on press-2")
	r.press("#view", "..")
	r.see("#panel", "press-2 is busy with", "Promised")
	r.press("#panel", "Cancel order")
	r.press("dialog", "Cancel order")
	r.await(func(s *plant.Schedule) bool { return len(s.Orders) == 2 })
	r.see("#panel", "Not in the plan")
}

func roomPool(r room) {
	r.twin.request(http.MethodPost, "/api/v1/readings/north/machine/trim", strings.NewReader(`{"values":{"<i>blade":73}}`))
	r.twin.request(http.MethodPost, "/api/v1/readings/north/machine/lathe", strings.NewReader(`{"state":"down","reason":"spindle"}`))
	for range 120 {
		r.twin.request(http.MethodPost, "/api/v1/readings/north/machine/mill", strings.NewReader("down"))
	}
	r.press("nav", "Resources")
	r.see("#view", "Down", "expected back 16:00", "<i>blade 73")
	r.press("#view", "press-1")
	r.press("#panel", "Report repair")
	r.press("dialog", "Report repair")
	r.twin.awaitState(r.t, "press-1", "up")
	r.gone("dialog")
	r.press("#view", "Refused")
	r.see("#view tbody", "takt/v1/in/north/machine/lathe", "120", "mill")
	r.enter("#view [type=search]", "spindle")
	r.see("#view tbody tr", "lathe")
	r.enter("#view [type=search]", "")
	r.see("#view tbody tr", "mill")
}

func roomLostServer(r room) {
	r.twin.stop(os.Interrupt)
	r.see("#banner", "The server is lost")
	r.twin.start(r.owner)
	r.twin.awaitReady(r.t)
	r.gone("#banner p")
	r.twin.request(http.MethodPost, "/api/v1/readings/north/machine/trim", strings.NewReader(`{"state":"down","at":"2027-03-22T06:10:00+01:00"}`))
	r.see("#figures", "trim")
	r.see("#header", "06:10")
}

func roomDispatch(r room) {
	r.do(chromedp.EmulateViewport(375, 740))
	r.press("nav", "Dispatch")
	r.press("#view", "trim")
	r.see(".sheets.single", "Down, expected back 07:10", "<b>SO/1", "SO-2")
	if _, err := chromedp.Call(r.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"}); err != nil {
		r.t.Fatal(err)
	}
	if paper := r.text("body"); !strings.HasPrefix(paper, "trim") || strings.Contains(paper, "Trade-offs") {
		r.t.Errorf("on paper the page shows %q", paper)
	}
}

func roomDocs(r room) {
	for _, url := range evaluate[[]string](r.browser, `performance.getEntriesByType("resource").map((e) => e.name)`) {
		if !strings.HasPrefix(url, r.twin.url+"/") {
			r.t.Errorf("the page loaded %s", url)
		}
	}
	r.do(chromedp.Navigate(r.twin.url + "/docs"))
	r.see("main", "/api/v1/whatif/pins", "Schemas")
}

// A wall screen logs in by its address. It follows the plant and may try a change, but not make it.
func TestControlRoomOfAViewer(t *testing.T) {
	hash, err := auth.Hash(passwordOf("wall"))
	if err != nil {
		t.Fatal(err)
	}
	users := fmt.Sprintf("users: [{name: wall, role: viewer, password_hash: '%s'}, {name: ulm, role: site, password_hash: '%[1]s'}]", hash)
	f := newFloorTwin(t, "--config", writeText(t, filepath.Join(t.TempDir(), "takt.yaml"), users))
	f.start(t)
	f.awaitReady(t)
	addr := strings.TrimPrefix(f.url, "http://")
	b := newBrowser(t)
	b.do(chromedp.Navigate("http://wall:" + passwordOf("wall") + "@" + addr))
	b.see("#header", "View only")

	f.url = "http://ulm:" + passwordOf("wall") + "@" + addr
	f.request(http.MethodPost, "/api/v1/readings/ulm/machine/press8", strings.NewReader("down"))
	b.see("#figures", "press8")

	b.press("#header", "All actions")
	b.see("#menu", "Logged in as wall")
	b.press("#menu", "Report a repair")
	b.see("dialog", "You may try changes, but not make them.")
	b.press("dialog", "Try first")
	b.see("#panel", "Not published", "press8 back at work")
	if choices := b.text("#panel footer"); choices != "Discard" {
		t.Errorf("a viewer may choose %q", choices)
	}
}

// The chart must take 20,000 operations. With -v this prints how long its frames take.
func TestControlRoomAtSize(t *testing.T) {
	const machines, orders = 20, 1000
	var steps []string
	for m := range machines {
		steps = append(steps, fmt.Sprintf("{id: s%d, options: [{machine: m%[1]d, setup: 2, time: %d}]}", m, 20+m*7%11))
	}
	r := newRoom(t)
	r.do(chromedp.EmulateViewport(1440, 900))
	r.load(fmt.Sprintf("sites: [{id: hall, machines: [%s]}]\nproducts: [{id: p, operations: [%s]}]\norders: [%s]",
		listOf(machines, "{id: m%d}"), strings.Join(steps, ","), listOf(orders, "{id: SO-%d, product: p}")))
	r.await(func(s *plant.Schedule) bool { return len(s.Operations) == machines*orders })

	for _, look := range []string{"Now", "All"} {
		r.press("#view", look)
		before := r.painted()
		frames := evaluate[[]float64](r.browser, `(async () => {
			const lengths = [];
			for (let last = await new Promise(requestAnimationFrame); lengths.length < 120;) {
				$("canvas").dispatchEvent(new WheelEvent("wheel", {deltaX: 1, cancelable: true}));
				const next = await new Promise(requestAnimationFrame);
				lengths.push(next - last);
				last = next;
			}
			return lengths;
		})()`)
		if r.painted() == before {
			t.Errorf("%s: the wheel does not pan", look)
		}
		slices.Sort(frames)
		t.Logf("panning from %s: a frame takes %.1f ms at the median, %.1f ms at the 95th percentile", look, frames[60], frames[114])
	}
	r.enter("#view [type=search]", "SO-999"+kb.Enter)
	r.see("#panel", "SO-999 is done")
}
