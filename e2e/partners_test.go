//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"takt/internal/service/auth"
)

// The lender is the faster site, and has the two jobs at first.
const sharingPlant = `
name: Shared presses
start: 2027-03-22T06:00:00+01:00
timezone: Europe/Berlin
objective: cost
sites:
  - {id: owner, position: {lat: 48.4, lon: 10}, machines: [{id: own-press}]}
  - {id: lender, position: {lat: 47.7, lon: 10.3}, machines: [{id: lent-press, windows: [[120, 600]]}]}
molds: [{id: mold-7, type: cap, at: owner, owner: owner, rent: 0.5}]
mold_transport: [{from: owner, to: lender, time: 60, cost: 10}]
products:
  - {id: cap, list_price: 0.25, operations: [{id: form, mold: cap, options: [{machine: own-press, time: 90, cost: 900}, {machine: lent-press, time: 60, cost: 100}]}]}
  - {id: secret-crate, operations: [{id: form, options: [{machine: own-press, time: 90, cost: 900}, {machine: lent-press, time: 60, cost: 200}]}]}
orders:
  - {id: "<b>SO/1", product: cap, customer: dairy, release: 60}
  - {id: secret-2, product: secret-crate, customer: secret-brewery, release: 60}
`

// sharing is a takt with a user of each role, and a browser.
type sharing struct {
	*browser
	twin *floorTwin
}

func newSharing(t *testing.T, user string) sharing {
	t.Helper()
	hash, err := auth.Hash(passwordOf("all"))
	if err != nil {
		t.Fatal(err)
	}
	users := fmt.Sprintf("users: [{name: ann, role: planner, password_hash: &h '%s'}, "+
		"{name: lender, role: site, password_hash: *h}, {name: dairy, role: customer, password_hash: *h}]", hash)
	f := newFloorTwin(t, "--config", writeText(t, filepath.Join(t.TempDir(), "takt.yaml"), users), "--clock", "readings", "--solve-time", "300ms")
	writeText(t, f.args[1], sharingPlant)
	f.start(t)
	f.awaitReady(t)
	s := sharing{newBrowser(t), f}
	s.await("ann", "sites/lender", `"order":"secret-2"`, `"mold":"mold-7"`)
	s.do(chromedp.Navigate(f.url))
	s.enter("[name=name]", user)
	s.enter("[name=password]", passwordOf("all")+kb.Enter)
	eventually(t, func() error { // the page is replaced meanwhile, which fails a script
		_, err := chromedp.Run(s.ctx, chromedp.Evaluate[string](`document.querySelector("#header .user").innerText`))
		return err
	})
	return s
}

// as sends a request such as "GET sites/lender" in a user's name.
func (s sharing) as(user, line, body string) (int, string) {
	method, path, _ := strings.Cut(line, " ")
	client := *s.twin
	client.url = strings.Replace(client.url, "//", "//"+user+":"+passwordOf("all")+"@", 1)
	return client.request(method, "/api/v1/"+path, strings.NewReader(body))
}

func (s sharing) must(user, line, body string) string {
	s.t.Helper()
	status, text := s.as(user, line, body)
	if status != http.StatusOK {
		s.t.Fatalf("%s: %d %s", line, status, text)
	}
	return text
}

// await waits until a document holds all of some texts.
func (s sharing) await(user, path string, texts ...string) {
	s.t.Helper()
	eventually(s.t, func() error {
		_, answer := s.as(user, "GET "+path, "")
		for _, text := range texts {
			if !strings.Contains(answer, text) {
				return fmt.Errorf("%s lacks %s: %s", path, text, answer)
			}
		}
		return nil
	})
}

func (s sharing) setClock(moment string) {
	s.t.Helper()
	s.must("ann", "POST readings/owner/machine/own-press", fmt.Sprintf(`{"state":"up","at":%q}`, moment))
}

func TestASiteOffersDeclinesAndReadsItsStatement(t *testing.T) {
	s := newSharing(t, "lender")
	s.see("#view", "lent-press", "<b>SO/1", "secret-2", "Booked 2", "100.00")
	if shown := s.text("body"); strings.Contains(shown, "own-press") || strings.Contains(shown, "secret-brewery") {
		t.Errorf("the lender sees more than its own: %s", shown)
	}
	for _, path := range []string{"sites/owner", "sites/owner/statement", "statement", "map", "customers/dairy"} {
		if status, _ := s.as("lender", "GET "+path, ""); status != http.StatusForbidden {
			t.Errorf("the lender gets %d for %s", status, path)
		}
	}

	s.press("#view .timeline", "secret-2")
	s.gone(`[aria-label="Decline <b>SO/1 form"]`)
	s.press("#view tbody", "Decline")
	s.fill("reason", "<i>no resin")
	s.press("dialog", "Decline job")
	s.press("#view", "Declined 1")
	s.see("#view tbody", "secret-2", "<i>no resin", "Planned elsewhere")
	s.must("ann", "PUT plant", strings.Replace(sharingPlant, "customer: secret-brewery,", "customer: secret-brewery, quantity: 7,", 1))
	s.await("ann", "sites/owner", `"order":"secret-2","operation":"form","product":"secret-crate","quantity":7`)
	s.press("#view tbody", "Take back")
	s.press("dialog", "Take it after all")
	s.see("#view", "Declined 0", "Booked 2")

	s.enter("#view [type=search]", "")
	s.press("#view", "Offer a window")
	s.fillMoment("from", "2027-03-23 08:00")
	s.fillMoment("to", "2027-03-23 12:00")
	s.press("dialog", "Offer window")
	s.press("#view", "Windows 2")
	s.press("#view tbody", "Withdraw")
	s.see("dialog", "2 jobs booked in this time")
	s.press("dialog", "Withdraw time")
	s.see("#view", "Windows 1")
	s.press("#view", "Booked 2")
	s.see("#view tbody", "Tue 23 Mar 08:00 – 09:00", "Tue 23 Mar 09:00 – 10:00")

	s.setClock("2027-04-10T00:00:00+02:00")
	s.await("ann", "archive", "secret-2")
	s.press("nav", "Statement")
	s.choose("[aria-label=Period]", "Last month")
	s.see("#view .key-facts", "2.0", "300.00", "-30.00")
	link := evaluate[string](s.browser, `$("#view a[href*=csv]").href`)
	if file := s.must("lender", "GET "+strings.SplitN(link, "/api/v1/", 2)[1], ""); !strings.Contains(file, ",4,2,300,30,0,") {
		t.Errorf("the download is %s", file)
	}
	s.do(chromedp.EmulateViewport(390, 800))
	s.wantAllInReach("the statement on a phone")
	s.press("nav", "Work")
	s.see("#view", "No work is booked here")
	s.wantAllInReach("the site on a phone")
}

func TestACustomerOrdersAndLearnsNothingOfOthers(t *testing.T) {
	s := newSharing(t, "dairy")
	s.see("#view tbody", "<b>SO/1", "Planned")
	s.enter("[name=quantity]", "400")
	s.press("#view", "Ask for a quote")
	s.see("#view aside", "400 × cap", "Promised for", "100.00")
	promised := s.text("#view aside dd")
	s.enter("[name=reference]", "=PO 7")
	s.press("#view", "Place order")
	s.see("#view tbody", "WEB-", "=PO 7", promised+" promised")
	s.do(chromedp.EmulateViewport(390, 800))
	s.wantAllInReach("the orders on a phone")

	heard := []string{s.text("body"), s.must("dairy", "GET clock", ""), s.must("dairy", "GET me", "")}
	const ask = `{"product":"cap","quantity":5}`
	offer := s.must("dairy", "POST customers/dairy/quotes", ask)
	first, again := s.must("dairy", "POST customers/dairy/orders", offer), s.must("dairy", "POST customers/dairy/orders", offer)
	var quote, order struct{ Date, Promised string }
	if json.Unmarshal([]byte(offer), &quote) != nil || json.Unmarshal([]byte(first), &order) != nil || order.Promised != quote.Date || again != first {
		t.Errorf("the quote %s gives %s, and then %s", offer, first, again)
	}

	// The plant's next export does not know the new orders, and then the floor moves on under a quote.
	s.must("ann", "PUT plant", sharingPlant)
	if book := s.must("dairy", "GET customers/dairy", ""); strings.Count(book, "WEB-") != 2 {
		t.Errorf("after an upload the customer has %s", book)
	}
	offer = s.must("dairy", "POST customers/dairy/quotes", ask)
	s.must("ann", "POST readings/planner/mold/mold-7", `{"state":"down","repair":"3d","reason":"secret fault"}`)
	for _, c := range []struct {
		line, body string
		want       int
	}{
		{"POST customers/dairy/orders", offer, http.StatusConflict},
		{"POST customers/dairy/orders", strings.Replace(s.must("dairy", "POST customers/dairy/quotes", ask), "0.25", "0.01", 1), http.StatusConflict},
		{"POST customers/dairy/quotes", `{"product":"cap","quantity":-1}`, http.StatusUnprocessableEntity},
		{"POST customers/dairy/quotes", `{"product":"cap","quantity":1,"wanted":"soon"}`, http.StatusUnprocessableEntity},
		{"POST customers/dairy/quotes", `{"product":"crate","quantity":1}`, http.StatusUnprocessableEntity},
		{"GET customers/secret-brewery", "", http.StatusForbidden},
		{"GET sites/lender", "", http.StatusForbidden},
		{"GET events", "", http.StatusForbidden},
	} {
		status, text := s.as("dairy", c.line, c.body)
		if heard = append(heard, text); status != c.want {
			t.Errorf("%s with %s: %d %s", c.line, c.body, status, text)
		}
	}

	s.must("ann", "POST readings/planner/mold/mold-7", "up")
	s.await("dairy", "customers/dairy", `"expected":"2027-03-22`)
	s.setClock("2027-04-10T00:00:00+02:00")
	s.await("ann", "archive", "secret-2", "WEB-")
	s.press("#view", "Done")
	s.see("#view tbody", "<b>SO/1", "400 × cap", "5 × cap")
	heard = append(heard, first, offer, s.must("dairy", "GET customers/dairy?archived=true", ""))
	for _, text := range heard {
		if strings.Contains(text, "secret") || strings.Contains(text, "-press") {
			t.Errorf("the customer hears %s", text)
		}
	}
}

func TestThePlannerSeesTheMapAndAllStatements(t *testing.T) {
	s := newSharing(t, "ann")
	s.press("nav", "Map")
	s.see("#view", "Mold trips to come: 1", "1 mold at owner")
	s.must("ann", "POST readings/fleet/mold/mold-7", `{"from":"owner","to":"lender","at":"2027-03-22T06:10:00+01:00"}`)
	s.see("#view .travel", "Under way", "mold-7 owner → lender", "arrives")
	s.click(s.locate("the mold on its way", `$(".traveller text")`))
	s.see("#panel", "mold-7")
	s.keys(kb.Escape)
	if !evaluate[bool](s.browser, `(([a, b]) => a.y < b.y && a.x < b.x)([...document.querySelectorAll(".ground .ring")].map((e) => e.getBoundingClientRect()))`) {
		t.Error("the lender does not lie south-east of the owner")
	}
	s.setClock("2027-03-23T00:00:00+01:00")
	s.press("nav", "Statement")
	s.see("#view .key-facts", "300.00", "340.00")
	s.see("#view tbody tr", "owner", "30.00")
	s.press("#view tbody", "lender")
	s.see("#view tbody", "Mon 22 Mar")
	s.press("nav", "Sites")
	s.see("#view .timeline", "lent-press")
}
