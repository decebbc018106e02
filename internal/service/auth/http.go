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
	"path"
	"strings"
)

const readingsPath = "/api/v1/readings/"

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

// HTTP lets through to next only the requests that their caller's role allows, and none that another site's page makes.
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
			next.ServeHTTP(w, r)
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
		if caller, ok := g.admit(w, r); ok {
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), callerKey{}, caller)))
		}
	})
}

// admit returns the caller if it may make the request, and else answers it.
func (g *Guard) admit(w http.ResponseWriter, r *http.Request) (Caller, bool) {
	var caller Caller
	err := errors.New("give a user name and password")
	if name, password, given := r.BasicAuth(); given || g.Open() {
		caller, err = g.Login(r.Context(), hostOf(r.RemoteAddr), name, password)
	}
	if err == nil && !caller.MayRead() && r.Header.Get("Sec-Fetch-Mode") == "navigate" {
		// A browser keeps a login until it is closed, and asks for another only after a 401.
		err = fmt.Errorf("%s has the role %s; log in as a viewer or a planner", caller.Name, caller.Role)
	}
	switch {
	case errors.Is(err, ErrBusy):
		w.Header().Set("Retry-After", "2")
		refuse(w, http.StatusTooManyRequests, err.Error())
	case err != nil:
		w.Header().Set("WWW-Authenticate", `Basic realm="takt", charset="UTF-8"`)
		refuse(w, http.StatusUnauthorized, err.Error())
	case !caller.mayRequest(r):
		refuse(w, http.StatusForbidden, fmt.Sprintf("%s has the role %s, which does not allow this", caller.Name, caller.Role))
	default:
		return caller, true
	}
	return Caller{}, false
}

// mayRequest reports whether the caller's role allows a request. It trusts no path that routing would first rewrite.
func (c Caller) mayRequest(r *http.Request) bool {
	route := r.URL.EscapedPath()
	switch {
	case c.MayWrite():
		return true
	case route != path.Clean(route):
		return false
	case r.Method == http.MethodGet || r.Method == http.MethodHead:
		return c.MayRead() && !strings.HasPrefix(r.URL.Path, "/api/v1/backup")
	case r.Method != http.MethodPost:
		return false
	case strings.HasPrefix(route, readingsPath):
		level, _, _ := strings.Cut(route[len(readingsPath):], "/")
		source, err := url.PathUnescape(level)
		return err == nil && c.MayReport(source)
	}
	return c.MayRead() && strings.HasPrefix(route, "/api/v1/whatif") // a what-if changes nothing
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
