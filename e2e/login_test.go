//go:build e2e

package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"takt/internal/service/auth"
)

// guardedTwin is a takt with a planner, ann, and an operator at ulm, whose name is markup.
type guardedTwin struct {
	*floorTwin
	config string
}

const markupUser = "<b>olga"

func newGuardedTwin(t *testing.T) guardedTwin {
	t.Helper()
	g := guardedTwin{config: filepath.Join(t.TempDir(), "takt.yaml")}
	g.setPassword(t, "the first password")
	g.floorTwin = newFloorTwin(t, "--config", g.config)
	g.start(t)
	g.awaitReady(t)
	return g
}

func (g guardedTwin) setPassword(t *testing.T, password string) {
	t.Helper()
	hash, err := auth.Hash(password)
	if err != nil {
		t.Fatal(err)
	}
	const users = "users: [{name: ann, role: planner, password_hash: '%s'}, {name: %q, role: operator, sites: [ulm], password_hash: '%[1]s'}]"
	writeText(t, g.config, fmt.Sprintf(users, hash, markupUser))
}

// reach is see for a page that a reload has yet to bring.
func (b *browser) reach(css, text string) {
	b.t.Helper()
	eventually(b.t, func() error {
		shown, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](fmt.Sprintf(`document.readyState === "complete" && document.querySelector(%q)?.innerText || ""`, css)))
		if err == nil && !strings.Contains(shown, text) {
			err = fmt.Errorf("%s does not show %q but %.500q", css, text, shown)
		}
		return err
	})
}

func (b *browser) logIn(name, password string) {
	b.t.Helper()
	b.reach("h1", "Sign in to takt")
	b.enter("[name=name]", name)
	b.enter("[name=password]", password+kb.Enter)
}

// leaveBy clicks on what makes the page load again.
func (b *browser) leaveBy(css string) {
	b.t.Helper()
	b.click(b.locate(css, `$(%s)`, css))
}

func TestAPlannerSignsInAndOut(t *testing.T) {
	g, b := newGuardedTwin(t), newBrowser(t)
	b.do(chromedp.Navigate(g.url + "/#changes"))
	b.logIn("ann", "a wrong password")
	b.see("#problem", "Wrong user name or password.")
	b.logIn("ann", "the first password")
	b.reach("#view", "Nobody has made one yet.")
	if cookies := evaluate[string](b, `document.cookie`); cookies != "" {
		t.Errorf("a script can read the cookies %s", cookies)
	}

	b.press("#header", "Breakdown")
	b.choose("dialog select", "press8")
	b.press("dialog", "Report breakdown")
	b.see("#view", "ann", "press8 is down")
	b.press("nav", "Plan")
	b.see("#panel", "by ann")

	g.setPassword(t, "the second password")
	b.logIn("ann", "the first password")
	b.see("#problem", "Wrong user name or password.")
	b.logIn("ann", "the second password")
	b.reach("#header", "Sign out")

	b.leaveBy(".user button")
	b.reach("h1", "Sign in to takt")
	b.do(chromedp.Navigate(g.url + "/api/v1/schedule?format=html"))
	b.logIn("ann", "the second password")
	b.reach("body", "press8")
}

func TestAnOperatorSignsInFromAPrintedCode(t *testing.T) {
	g, b := newGuardedTwin(t), newBrowser(t)
	b.do(chromedp.EmulateViewport(360, 640), chromedp.Navigate(g.url+"/operator?site=ulm&machine=press8"))
	b.reach("h1", "Sign in to takt")
	b.wantAllInReach("the login page")
	b.logIn(markupUser+" ", "the first password")
	b.reach("h1", "press8")

	b.do(chromedp.Navigate(g.url + "/docs"))
	b.reach("#notice", "You are signed in as "+markupUser+", and the role operator may not open this page.")
	b.leaveBy("#notice a")
	b.reach("body", "press8")
	b.leaveBy(".user button")
	b.reach("h1", "Sign in to takt")
}
