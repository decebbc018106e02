package alerts

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cenkalti/backoff/v5"
)

// Webhook is an address to which alerts are posted. Its URL and its Token are secrets.
type Webhook struct {
	Name      string `yaml:"name"`
	URL       string `yaml:"url"`
	URLFile   string `yaml:"url_file"`
	Token     string `yaml:"token"`
	TokenFile string `yaml:"token_file"`
	Rules     Names  `yaml:"rules"` // by their names or their when
}

// String returns the name or else the host, so that printing a Webhook shows no secret.
func (w Webhook) String() string {
	if u, err := url.Parse(w.URL); err == nil && w.Name == "" {
		return u.Host
	}
	return w.Name
}

// Check returns what is wrong with a webhook whose files have been read. No error repeats a secret.
func (w Webhook) Check(rules []Rule) error {
	var faults []error
	if u, err := url.Parse(w.URL); err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" {
		faults = append(faults, errors.New("give a url or a url_file, with an address such as https://example.com/hook"))
	}
	if strings.ContainsFunc(w.Token, func(c rune) bool { return c <= ' ' || c > '~' }) {
		faults = append(faults, errors.New("token: give it alone, with no spaces; takt puts the word Bearer before it"))
	}
	var known []string
	for _, r := range rules {
		known = append(known, r.Title(), r.When)
	}
	known = slices.Compact(slices.Sorted(slices.Values(known)))
	for _, name := range w.Rules {
		if !(Names{name}).admit(known...) {
			faults = append(faults, fmt.Errorf("rules: no rule has the name or the when %q; %s", name, choose(name, known)))
		}
	}
	return errors.Join(faults...)
}

// client follows no redirect, which would turn the POST into a GET and lose the alert.
var client = &http.Client{
	Timeout:       15 * time.Second,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Outlet returns the webhook as a receiver.
func (w Webhook) Outlet() Outlet {
	return Outlet{Name: "webhook " + w.String(), Send: w.post, LongestPause: 5 * time.Minute}
}

func (w Webhook) post(ctx context.Context, a Alert) error {
	if !w.Rules.admit(a.Rule, a.When) {
		return nil
	}
	body, err := json.Marshal(a)
	if err != nil {
		return backoff.Permanent(err)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.URL, bytes.NewReader(body))
	if err != nil {
		return withoutURL(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Idempotency-Key", a.ID+"-"+a.State)
	if w.Token != "" {
		request.Header.Set("Authorization", "Bearer "+w.Token)
	}
	response, err := client.Do(request)
	if err != nil {
		return withoutURL(err)
	}
	defer response.Body.Close()
	return verdict(response)
}

func withoutURL(err error) error {
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return failed.Err
	}
	return err
}

// verdict gives up only on a receiver that finds fault with the alert itself. A wrong address or token can be mended, so the alert waits.
// It quotes nothing of the answer, which may echo the request.
func verdict(response *http.Response) error {
	code := response.StatusCode
	err := fmt.Errorf("it answers %d %s", code, http.StatusText(code))
	seconds, _ := strconv.Atoi(response.Header.Get("Retry-After"))
	switch {
	case code/100 == 2:
		return nil
	case code/100 == 3:
		return fmt.Errorf("%w; give the address to which it redirects", err)
	case code == http.StatusUnauthorized || code == http.StatusForbidden:
		return fmt.Errorf("%w; check its token", err)
	case code == http.StatusBadRequest || code == http.StatusRequestEntityTooLarge || code == http.StatusUnprocessableEntity:
		return backoff.Permanent(err)
	case seconds > 0:
		return fmt.Errorf("%w: %w", err, backoff.RetryAfter(min(seconds, 3600)))
	}
	return err
}
