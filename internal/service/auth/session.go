package auth

import (
	"context"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/alexedwards/scs/v2"
	"github.com/rs/zerolog"
)

// sessionLife is how long a sign-in lasts.
const sessionLife = 30 * 24 * time.Hour

// The values of a session.
const (
	nameKey  = "name"
	stampKey = "stamp"
)

// sessions are the sign-ins of browsers. One holds for as long as its user's entry in the settings stays as it was.
type sessions struct {
	*scs.SessionManager
	guard *Guard
	sweep func()
}

func newSessions(g *Guard, o HTTPOptions) *sessions {
	s := &sessions{SessionManager: scs.New(), guard: g}
	folder := &sessionFolder{path: o.Sessions, holds: func(values map[string]any) bool { return s.account(values[nameKey], values[stampKey]) != nil }}
	s.Store, s.HashTokenInStore, s.Lifetime = folder, true, sessionLife
	// A browser sends a cookie to every port of a host, and two takts there must not sign each other's users out.
	_, port, _ := net.SplitHostPort(o.Addr)
	s.Cookie.Name = "takt_session_" + port
	if s.Cookie.Secure = o.TLS || strings.HasPrefix(o.PublicURL, "https:"); s.Cookie.Secure {
		s.Cookie.Name = "__Host-" + s.Cookie.Name // which no other host of the domain can set
	}
	s.ErrorFunc = func(w http.ResponseWriter, _ *http.Request, err error) {
		o.Log.Error().Err(err).Msg("cannot keep a session")
		refuse(w, http.StatusInternalServerError, "takt cannot keep the session; its log says why")
	}
	s.sweep = folder.sweep
	folder.sweep()
	g.OnReplace(folder.sweep) // or a session would come back to life with its user's old entry
	return s
}

// account returns the account that a session's values name, or nil.
func (s *sessions) account(name, stamp any) *account {
	text, _ := name.(string)
	if a := s.guard.account(text); a != nil && a.stamp == stamp {
		return a
	}
	return nil
}

// caller returns the user of a request's session, if it has one.
func (s *sessions) caller(ctx context.Context) (Caller, bool) {
	a := s.account(s.Get(ctx, nameKey), s.Get(ctx, stampKey))
	if a == nil {
		return Caller{}, false
	}
	c, token := a.Caller, s.Token(ctx)
	c.Session = true
	c.ended = func() bool {
		stored, err := s.Load(context.Background(), token) // ctx has the session as it was
		return err != nil || !s.Exists(stored, nameKey)
	}
	return c, true
}

// visit is what is known of a request before its route.
type visit struct {
	guard         *Guard
	sessions      *sessions
	peer          string
	fault         error // why the caller is Anybody
	log, refusals zerolog.Logger
}

type visitKey struct{}

// visitOf returns nil for a request that passed no guard.
func visitOf(ctx context.Context) *visit {
	v, _ := ctx.Value(visitKey{}).(*visit)
	return v
}

// SignIn begins a session for the request, in place of any that it had.
func SignIn(ctx context.Context, name, password string) (Caller, error) {
	v := visitOf(ctx)
	if v == nil || v.guard.Open() {
		return Caller{}, ErrNoUsers
	}
	if v.guard.account(name) == nil {
		name = strings.TrimSpace(name) // a phone's keyboard adds a space to a word that it completes
	}
	a, err := v.guard.login(ctx, v.peer, name, password)
	if err != nil {
		v.refusals.Warn().Str("peer", v.peer).Err(err).Msg("refused a sign-in") // not the name, which may be a password in the wrong field
		return Caller{}, err
	}
	v.sessions.sweep()
	if err := v.sessions.RenewToken(ctx); err != nil {
		return Caller{}, err
	}
	v.sessions.Put(ctx, nameKey, a.Name)
	v.sessions.Put(ctx, stampKey, a.stamp)
	if _, _, err := v.sessions.Commit(ctx); err != nil { // while a fault can still be the answer
		_ = v.sessions.Destroy(ctx)
		return Caller{}, err
	}
	v.log.Info().Str("user", a.Name).Str("peer", v.peer).Msg("signed in")
	caller, _ := v.sessions.caller(ctx)
	return caller, nil
}

// SignOut ends the request's session, if it has one.
func SignOut(ctx context.Context) error {
	v, caller := visitOf(ctx), From(ctx)
	if v == nil || !caller.Session {
		return nil
	}
	v.log.Info().Str("user", caller.Name).Str("peer", v.peer).Msg("signed out")
	return v.sessions.Destroy(ctx)
}
