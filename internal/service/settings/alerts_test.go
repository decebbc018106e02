package settings

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAlertRulesAsPeopleTypeThem(t *testing.T) {
	for text, want := range map[string]string{
		"{when: chance, below: 80%, priority: A}":      "An order of priority A falls below 80%",
		"{when: chance, below: 0.8, priority: [A, 1]}": "An order of priority A or 1 falls below 80%",
		"{when: chance, below: 80}":                    "An order falls below 80%",
		`{when: chance, below: "97,5 %"}`:              "An order falls below 97.5%",
		"{when: late, by: 2h, customer: Dairy}":        "An order for Dairy is late by more than 2h",
		"{when: service, within: 2d, site: north}":     "A mold at north is due for service within 2d",
		"{when: down, for: 90m, only: [p-1, p-2]}":     "A machine or mold is down for 1h30m: p-1 or p-2",
		"shortage": "A material must be bought",
	} {
		s, err := load(t, t.TempDir(), "alerts:\n  - "+text)
		if err != nil || len(s.Alerts) != 1 || s.Alerts[0].Title() != want {
			t.Errorf("%s gives %v, %v", text, s.Alerts, err)
		}
	}
	if s, err := load(t, t.TempDir(), "alerts: []"); err != nil || len(s.Alerts) > 0 {
		t.Errorf("an empty list gives %v, %v", s.Alerts, err)
	}
}

func TestFaultsOfAlertsNameTheLineAndTheCure(t *testing.T) {
	for text, want := range map[string]string{
		"alerts:\n- when: shortages":                                             `:2: alerts: when: takt cannot watch "shortages"; did you mean "shortage"?`,
		"alerts:\n- a mold is due":                                               `:2: alerts: when: takt cannot watch "a mold is due"; use one of chance, down`,
		"alerts:\n- below: 80%":                                                  ":2: alerts: say what to watch",
		"alerts:\n-\n- when: chance":                                             ":3: alerts: say how low the chance may fall",
		"alerts:\n- when: chance\n  below: 1":                                    ":3: below: 1 could mean either; write 1% or 100%",
		"alerts:\n- when: chance\n  below: 120%":                                 ":3: below: write a chance above 0%",
		"alerts:\n- {when: down, for: 30}":                                       ":2: for: write a length of time with its unit",
		"alerts:\n- {when: down, priority: A}":                                   "priority does not go with when: down, which takes site, for and only",
		"alerts:\n- {when: late, priority: []}":                                  "leave the key out to mean all",
		"alerts:\n- {when: late, priorty: A}":                                    `did you mean "priority"?`,
		"alerts:\n- when: late\n- when: late":                                    ":3: alerts: an earlier rule has the same name",
		"alerts:\n  when: late":                                                  "expected a list",
		"webhooks:\n- url: example.com/SECRET":                                   ":2: webhooks: give a url",
		"webhooks:\n- https://example.com/SECRET":                                ":2: expected keys with values",
		"webhooks:\n- url_file: https://example.com/SECRET":                      "url_file: it must name a file",
		"webhooks:\n- {url: 'https://a.example', token: Bearer SECRET}":          "takt puts the word Bearer before it",
		"webhooks:\n- {url: 'https://a.example/SECRET', rules: lates}":           `did you mean "late"?`,
		"webhooks:\n- url: https://a.example/1\n- url: https://a.example/SECRET": ":3: webhooks: an earlier webhook has the same name or host",
	} {
		if _, err := load(t, t.TempDir(), text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%s\ngot %v\nwant %s", text, err, want)
		}
	}
}

func TestAWebhooksSecretsComeFromFilesAndAreNotPrinted(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"url": "https://chat.example/SECRET\n", "token": "SECRET\r\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s, err := load(t, dir, "webhooks: [{url_file: url, token_file: token}]")
	if err != nil || s.Webhooks[0].URL != "https://chat.example/SECRET" || s.Webhooks[0].Token != "SECRET" {
		t.Fatalf("got %#v, %v", s.Webhooks, err)
	}
	if printed := fmt.Sprintf("%+v", s); strings.Contains(printed, "SECRET") {
		t.Errorf("the settings print as %s", printed)
	}
}
