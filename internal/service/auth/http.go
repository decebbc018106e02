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
)

// HTTPOptions names the places at which a server is rightly reached.
type HTTPOptions struct {
	Addr      string // what it listens on
	PublicURL string // what a proxy or a DNS name makes of it; may be empty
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
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// A page that framed the control room could have its buttons pressed.
		w.Header().Set("X-Frame-Options", "DENY")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		if r.URL.Path == "/healthz" || r.URL.Path == "/readyz" {
			next.ServeHTTP(w, r.WithContext(With(r.Context(), Caller{})))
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
		if caller, ok := g.identify(w, r); ok {
			next.ServeHTTP(w, r.WithContext(With(r.Context(), caller)))
		}
	})
}

// identify returns the caller, which is [Anybody] if the request has no credentials. It answers one that has wrong ones.
func (g *Guard) identify(w http.ResponseWriter, r *http.Request) (Caller, bool) {
	name, password, given := r.BasicAuth()
	if !given && !g.Open() {
		return Caller{}, true
	}
	caller, err := g.Login(r.Context(), hostOf(r.RemoteAddr), name, password)
	switch {
	case errors.Is(err, ErrBusy):
		w.Header().Set("Retry-After", "2")
		refuse(w, http.StatusTooManyRequests, err.Error())
	case err != nil:
		challenge(w, err.Error())
	}
	return caller, err == nil
}

// Deny answers a request that its caller may not make.
func Deny(w http.ResponseWriter, r *http.Request) {
	if caller := From(r.Context()); caller.Role == Anybody {
		challenge(w, "give a user name and password")
	} else {
		refuse(w, http.StatusForbidden, fmt.Sprintf("%s has the role %s, which does not allow this", caller.Name, caller.Role))
	}
}

func challenge(w http.ResponseWriter, detail string) {
	w.Header().Set("WWW-Authenticate", `Basic realm="takt", charset="UTF-8"`)
	refuse(w, http.StatusUnauthorized, detail)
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
