//go:build e2e

package e2e

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// browser is one tab of Chromium, in another time zone than any plant's. Any complaint of the page fails the test.
type browser struct {
	t   *testing.T
	ctx context.Context
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Fatal("install chromium: ", err)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.Flag("disable-component-update", true), chromedp.Flag("lang", "en-US"),
		chromedp.Flag("host-resolver-rules", "MAP plant.test 127.0.0.1"), // a name to which, as in a factory, the browser grants no secure context
		chromedp.WSURLReadTimeout(patience))
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	messages, heard := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(heard)
		for m, err := range messages {
			if err != nil {
				return
			}
			// Refused requests and a lost server are part of the tests.
			if m.IsException() || m.Type == chromedp.ConsoleError && m.Source != "network" {
				t.Errorf("the page complains: %v", m)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		stop()
		<-heard
	})
	b := &browser{t, ctx}
	b.do(chromedp.EmulateViewport(1280, 800))
	if _, err := chromedp.Call(ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "Asia/Tokyo"}); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

// evaluate returns the value of a script, in which $(css) finds an element and each %s is an argument as JSON.
func evaluate[T any](b *browser, script string, args ...any) T {
	b.t.Helper()
	for i, arg := range args {
		args[i], _ = json.Marshal(arg)
	}
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	script = "(async ($) => (" + fmt.Sprintf(script, args...) + "))((css) => document.querySelector(css))"
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatal(err)
	}
	return value
}

func (b *browser) text(css string) string {
	b.t.Helper()
	return evaluate[string](b, `$(%s)?.innerText ?? ""`, css)
}

// see waits until an element shows all of some texts.
func (b *browser) see(css string, texts ...string) {
	b.t.Helper()
	eventually(b.t, func() error {
		shown := b.text(css)
		for _, text := range texts {
			if !strings.Contains(shown, text) {
				return fmt.Errorf("%s does not show %q but %.1500q; the dialog and toast say %q", css, text, shown, b.text("dialog")+b.text("#toast"))
			}
		}
		return nil
	})
}

// gone waits until nothing matches a selector.
func (b *browser) gone(css string) {
	b.t.Helper()
	eventually(b.t, func() error {
		if evaluate[bool](b, `$(%s) !== null`, css) {
			return fmt.Errorf("%s still shows %q", css, b.text(css))
		}
		return nil
	})
}

// locate returns the middle of the element that a script finds, once that stands still and nothing covers it.
// Only the page's own scrolling may bring it into view, never a sideways one, which a user would not look for.
func (b *browser) locate(what, find string, args ...any) (x, y float64) {
	b.t.Helper()
	eventually(b.t, func() error {
		at := evaluate[[]float64](b, `(async (e) => {
			if (!e) return [];
			const left = e.getBoundingClientRect().x;
			e.scrollIntoView({block: "center"});
			const r = e.getBoundingClientRect();
			await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
			const [x, y] = [r.x + Math.min(r.width / 2, 20), r.y + r.height / 2];
			const still = r.x === left && JSON.stringify(r) === JSON.stringify(e.getBoundingClientRect());
			return still && e.contains(document.elementFromPoint(x, y)) ? [x, y] : [];
		})(`+find+`)`, slices.Clone(args)...)
		if len(at) == 0 {
			return fmt.Errorf("%s cannot be reached; the page shows %.2000q", what, cmp.Or(b.text("dialog"), b.text("body")))
		}
		x, y = at[0], at[1]
		return nil
	})
	return x, y
}

func (b *browser) click(x, y float64) {
	b.t.Helper()
	b.do(chromedp.MouseEvent(chromedp.MouseMoved, x, y), chromedp.MouseClickXY(x, y))
}

// press clicks with the mouse on the first button or link within an element whose text begins with a label.
// A live page may move it at any moment, so a click that lands elsewhere is swallowed and made again.
func (b *browser) press(css, label string) {
	b.t.Helper()
	eventually(b.t, func() error {
		x, y := b.locate(fmt.Sprintf("%q in %s", label, css), `window.aim = [...($(%s)?.querySelectorAll("button, a") ?? [])]
			.find((e) => e.checkVisibility() && !e.matches(":disabled") && (e.innerText || e.title).trim().startsWith(%s))`, css, label)
		evaluate[bool](b, `window.hit = false, addEventListener("click", window.watchAim ??= (event) => {
			window.hit = Boolean(window.aim?.contains(event.target));
			if (!window.hit) event.stopPropagation(), event.preventDefault();
		}, {capture: true, once: true}), true`)
		if b.click(x, y); !evaluate[bool](b, `window.hit`) {
			return fmt.Errorf("each click misses %q in %s", label, css)
		}
		return nil
	})
}

func (b *browser) keys(keys string, options ...chromedp.KeyOption) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys, options...))
}

// enter clicks on a text field, and types over what it holds.
func (b *browser) enter(css, text string) {
	b.t.Helper()
	b.click(b.locate(css, `$(%s)`, css))
	b.keys(kb.End)
	b.keys(kb.Home, chromedp.KeyModifiers(chromedp.ModifierShift))
	b.keys(kb.Backspace + text)
}

func dialogField(name string) string { return "dialog [name=" + name + "]" }

// fill types into a field of the open dialog.
func (b *browser) fill(name, text string) {
	b.t.Helper()
	b.enter(dialogField(name), text)
}

// fillMoment types a moment such as "2027-03-22 14:00" into a date field of the open dialog, as an American browser wants it.
func (b *browser) fillMoment(name, moment string) {
	b.t.Helper()
	at, err := time.Parse("2006-01-02 15:04", moment)
	if err != nil {
		b.t.Fatal(err)
	}
	b.click(b.locate(name, `$(%s)`, dialogField(name)))
	b.keys(at.Format("01022006\t0304") + at.Format("PM")[:1])
	if got := b.value(dialogField(name)); got != at.Format("2006-01-02T15:04") {
		b.t.Fatalf("typing %s gives %q", moment, got)
	}
}

func (b *browser) value(css string) string {
	b.t.Helper()
	return evaluate[string](b, `$(%s)?.value ?? ""`, css)
}

// choose opens a list with the mouse, and walks with the keys to the option whose text begins with a label.
func (b *browser) choose(css, label string) {
	b.t.Helper()
	const index = `[...($(%s)?.options ?? [])].findIndex((o) => o.text.startsWith(%s))`
	x, y := b.locate(fmt.Sprintf("%q in %s", label, css), index+` >= 0 && $(%[1]s)`, css, label)
	place := evaluate[int](b, index, css, label)
	b.click(x, y)
	b.keys(kb.Home + strings.Repeat(kb.ArrowDown, place) + kb.Enter)
	eventually(b.t, func() error {
		if chosen := evaluate[string](b, `$(%s).selectedOptions[0].text`, css); !strings.HasPrefix(chosen, label) {
			return fmt.Errorf("%s shows %q, not %q", css, chosen, label)
		}
		return nil
	})
}

// drag presses the mouse at one place, moves it to another, and holds it there. It returns the function that lets go.
func (b *browser) drag(fromX, fromY, toX, toY float64) (release func()) {
	b.t.Helper()
	left := []chromedp.MouseOption{chromedp.ButtonLeft, chromedp.ClickCount(1)}
	b.do(chromedp.MouseEvent(chromedp.MouseMoved, fromX, fromY), chromedp.MouseEvent(chromedp.MousePressed, fromX, fromY, left...))
	for _, share := range []float64{0.3, 0.6, 1} {
		b.do(chromedp.MouseEvent(chromedp.MouseMoved, fromX+share*(toX-fromX), fromY+share*(toY-fromY), chromedp.ButtonLeft))
	}
	return func() { b.do(chromedp.MouseEvent(chromedp.MouseReleased, toX, toY, left...)) }
}

// wantAllInReach fails the test if the page, or a part of it, holds something beyond its right edge.
func (b *browser) wantAllInReach(what string) {
	b.t.Helper()
	evaluate[bool](b, `new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))`)
	if cut := evaluate[[]string](b, `[document.documentElement, ...document.querySelectorAll("#header, #figures, .toolbar, .scroll, .content, dialog")]
		.filter((e) => e.scrollWidth > e.clientWidth + 1).map((e) => e.id || e.className || e.tagName)`); len(cut) > 0 {
		b.t.Errorf("%s: %q are wider than their place", what, cut)
	}
}

// painted returns a digest of the chart's pixels once the next frame is drawn. It takes the pointer off the chart, which outlines the bar under it.
func (b *browser) painted() int {
	b.t.Helper()
	b.do(chromedp.MouseEvent(chromedp.MouseMoved, 0, 0))
	return evaluate[int](b, `document.fonts.ready.then(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))).then(() =>
		new Uint32Array($("canvas").getContext("2d").getImageData(0, 0, $("canvas").width, $("canvas").height).data.buffer)
			.reduce((sum, pixel) => (Math.imul(sum, 31) + pixel) | 0, 0))`)
}
