// Package web holds the control room: plain ES modules, served as they are from the binary.
package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"time"

	"takt/internal/service/auth"
)

//go:embed static
var static embed.FS

// policy lets the page load and reach nothing but takt, and turn no text into markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// mediaTypes are fixed here because those of the host can be wrong, and a browser refuses a module of another type.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8",
	".svg": "image/svg+xml", ".woff2": "font/woff2", ".txt": "text/plain; charset=utf-8",
}

// Home returns the name of the page that is a caller's own.
func Home(c auth.Caller) string {
	switch c.Role {
	case auth.Operator:
		return "operator"
	case auth.Site, auth.Customer:
		return "partner"
	default:
		return "index"
	}
}

// Mount routes the pages, and their files under /static/, each with the roles that may fetch it. No file holds any data.
func Mount(route func(pattern string, h http.Handler, roles ...auth.Role)) {
	route("GET /{$}", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		file("static/"+Home(auth.From(r.Context()))+".html").ServeHTTP(w, r)
	}), auth.Roles...)
	route("GET /operator", file("static/operator.html"), auth.Operator, auth.Site, auth.Viewer)
	route("GET /partner", file("static/partner.html"), auth.Customer, auth.Site, auth.Viewer)
	route("GET /docs", file("static/docs.html"), auth.Viewer)
	route("GET /static/{name...}", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		file("static/"+r.PathValue("name")).ServeHTTP(w, r)
	}), auth.Anybody)
}

// Login answers with the login page in place of another, so that the browser keeps the address that was asked for.
func Login(w http.ResponseWriter, r *http.Request, status int) {
	const name = "static/login.html"
	content, _ := fs.ReadFile(static, name) // it is built in
	root := strings.Repeat("../", max(strings.Count(r.URL.EscapedPath(), "/")-1, 0))
	describe(w.Header(), name)
	w.WriteHeader(status)
	_, _ = w.Write(bytes.ReplaceAll(content, []byte(`"static/`), []byte(`"`+root+"static/"))) // the client may be gone
}

func describe(h http.Header, name string) {
	h.Set("Content-Type", mediaTypes[path.Ext(name)])
	h.Set("Content-Security-Policy", policy)
	h.Set("Referrer-Policy", "no-referrer")
}

func file(name string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		content, err := fs.ReadFile(static, name)
		if err != nil {
			http.NotFound(w, r)
			return
		}
		h := w.Header()
		describe(h, name)
		h.Set("Cache-Control", "no-cache")
		h.Set("ETag", fmt.Sprintf(`"%.12x"`, sha256.Sum256(content)))
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	}
}
