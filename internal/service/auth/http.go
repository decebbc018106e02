package auth

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/rs/zerolog"
)

// formCookie marks a browser that has seen the login page, so that its own dialog does not open when a page's session ends.
const (
	formCookie    = "takt_form"
	formCookieAge = 365 * 24 * 60 * 60
)

// HTTPOptions says how a server is rightly reached.
type HTTPOptions struct {
	Addr      string // what it listens on
	PublicURL string // what a proxy or a DNS name makes of it; may be empty
	TLS       bool
	Sessions  string // the folder that keeps the sessions
	Log       zerolog.Logger
}

type callerKey struct{}

// From returns the caller of a request. One that passed no guard is Local.
func From(ctx context.Context) Caller {
	if c, ok := ctx.Value(callerKey{}).(Caller); ok {
		return c
	}
	return Caller{Role: Local}
}

// With returns a context from which [From] returns c.
func With(ctx context.Context, c Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, c)
}

// HTTP tells next who makes each request, and lets none through that another site's page makes. What a role allows is for next to say.
func (g *Guard) HTTP(next http.Handler, o HTTPOptions) http.Handler {
	origins := http.NewCrossOriginProtection()
	machine, _ := os.Hostname()
	names := map[string]bool{"localhost": true, hostOf(o.Addr): true, strings.ToLower(machine): true}
	if public, err := url.Parse(o.PublicURL); err == nil && public.Host != "" {
		names[hostOf(public.Host)] = true
		_ = origins.AddTrustedOrigin(public.Scheme + "://" + public.Host) // well formed, as it was just parsed
	}
	sessions := newSessions(g, o)
	refusals := o.Log.Sample(&zerolog.BurstSampler{Burst: 5, Period: 10 * time.Second})
	identified := sessions.LoadAndSave(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := &visit{guard: g, sessions: sessions, peer: hostOf(r.RemoteAddr), log: o.Log, refusals: refusals}
		var caller Caller
		if caller, v.fault = v.identify(r); errors.Is(v.fault, ErrBusy) {
			w.Header().Set("Retry-After", "2")
			refuse(w, http.StatusTooManyRequests, v.fault.Error())
			return
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(With(r.Context(), caller), visitKey{}, v)))
	}))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// A page that framed the control room could have its buttons pressed.
		w.Header().Set("X-Frame-Options", "DENY")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		if r.URL.Path == "/healthz" || r.URL.Path == "/readyz" { // a probe may call takt by any name
			identified.ServeHTTP(w, r)
			return
		}
		// A stranger's DNS name can be made to point here. Credentials do not follow it, so only an open takt must mind.
		if host := hostOf(r.Host); g.Open() && !names[host] && !strings.HasSuffix(host, ".localhost") && !isAddress(host) {
			refuse(w, http.StatusForbidden, fmt.Sprintf("this takt is not known as %q; use its address, or set public_url", host))
			return
		}
		if origins.Check(r) != nil {
			refuse(w, http.StatusForbidden, "a page on another origin may not send this request")
			return
		}
		identified.ServeHTTP(w, r)
	})
}

// identify returns the caller by its session, or else by Basic authentication. With an error it is [Anybody].
// The session comes first, since a browser goes on sending a name and password that were once typed into its own dialog.
func (v *visit) identify(r *http.Request) (Caller, error) {
	if caller, ok := v.sessions.caller(r.Context()); ok {
		return caller, nil
	}
	name, password, given := r.BasicAuth()
	if !given && !v.guard.Open() {
		return Caller{}, errors.New("give a user name and password")
	}
	return v.guard.Login(r.Context(), v.peer, name, password)
}

// Deny answers a request that its caller may not make. A person's browser gets the login page in place of the one that it
// asked for, and a program is asked for Basic authentication. So is a browser whose address has ?basic, as a wall screen's does.
func Deny(w http.ResponseWriter, r *http.Request, loginPage func(w http.ResponseWriter, r *http.Request, status int)) {
	caller := From(r.Context())
	status, detail := http.StatusForbidden, fmt.Sprintf("%s has the role %s, which does not allow this", caller.Name, caller.Role)
	// Only a browser that opens a page accepts XHTML by name. It sends no Sec-Fetch-Mode over plain HTTP.
	opensPage := r.Method == http.MethodGet && strings.Contains(r.Header.Get("Accept"), "application/xhtml+xml")
	basic := opensPage && r.URL.Query().Has("basic") && !caller.Session
	if v := visitOf(r.Context()); v != nil && (caller.Role == Anybody || basic) {
		status = http.StatusUnauthorized
		if v.fault != nil {
			detail = v.fault.Error()
		}
		if !basic && (opensPage || len(r.CookiesNamed(formCookie)) > 0) {
			w.Header().Set("WWW-Authenticate", `Cookie realm="takt"`) // for which a browser opens no dialog
		} else {
			w.Header().Set("WWW-Authenticate", `Basic realm="takt", charset="UTF-8"`)
		}
	}
	if !opensPage {
		refuse(w, status, detail)
		return
	}
	//nolint:gosec // it holds no secret, and must be set over plain HTTP too
	http.SetCookie(w, &http.Cookie{Name: formCookie, Value: "1", Path: "/", MaxAge: formCookieAge, HttpOnly: true, SameSite: http.SameSiteLaxMode})
	loginPage(w, r, status)
}

// refuse answers in the form of the API's own errors (RFC 9457).
func refuse(w http.ResponseWriter, status int, detail string) {
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(status)
	problem := map[string]any{"title": http.StatusText(status), "status": status, "detail": detail}
	_ = json.NewEncoder(w).Encode(problem) // the caller may be gone
}

// hostOf returns the host of an address with or without a port, in lower case.
func hostOf(addr string) string {
	if host, _, err := net.SplitHostPort(addr); err == nil {
		addr = host
	}
	return strings.ToLower(strings.Trim(addr, "[]"))
}

func isAddress(host string) bool {
	_, err := netip.ParseAddr(host)
	return err == nil
}
