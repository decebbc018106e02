//go:build e2e

package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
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
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(patience))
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
	b.do(chromedp.EmulateViewport(1440, 900))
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

// press clicks on the first button or link within an element whose text begins with a label, once nothing covers it.
// Finding and clicking are one step, since a live page may move the button at any moment.
func (b *browser) press(css, label string) {
	b.t.Helper()
	eventually(b.t, func() error {
		pressed := evaluate[bool](b, `[...($(%s)?.querySelectorAll("button, a") ?? [])]
			.filter((e) => e.checkVisibility() && !e.matches(":disabled") && (e.innerText || e.title).trim().startsWith(%s))
			.slice(0, 1)
			.some((e) => {
				e.scrollIntoView({block: "nearest"});
				const r = e.getBoundingClientRect();
				const free = e.contains(document.elementFromPoint(r.x + r.width / 2, r.y + r.height / 2));
				if (free) e.click();
				return free;
			})`, css, label)
		if !pressed {
			return fmt.Errorf("%s has no %q to press; it shows %.1500q", css, label, b.text(css))
		}
		return nil
	})
}

// fill types into a field of the open dialog.
func (b *browser) fill(name, keys string) {
	b.t.Helper()
	b.do(chromedp.SendKeys(chromedp.CSS("dialog [name="+name+"]"), keys))
}

// painted returns a digest of the chart's pixels once the next frame is drawn.
func (b *browser) painted() int {
	b.t.Helper()
	return evaluate[int](b, `new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))).then(() =>
		new Uint32Array($("canvas").getContext("2d").getImageData(0, 0, $("canvas").width, $("canvas").height).data.buffer)
			.reduce((sum, pixel) => (Math.imul(sum, 31) + pixel) | 0, 0))`)
}
