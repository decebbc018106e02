package auth

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
)

// Errors of a login.
var (
	ErrDenied  = errors.New("wrong user name or password")
	ErrBusy    = errors.New("too many logins at once; try again")
	ErrNoUsers = errors.New("this takt has no users, so nobody signs in")
)

// Guard checks credentials. With no users it lets everybody in, as Local.
type Guard struct {
	accounts atomic.Pointer[map[string]*account] // replaced, never changed
	verifier *verifier

	mu      sync.Mutex // held while the users are replaced
	changed []func()   // called when they have been
}

// account is a user as one entry of the settings describes it. Any change of the entry makes a new account.
type account struct {
	Caller
	hash  []byte
	stamp string                 // a digest of the whole entry
	proof atomic.Pointer[[]byte] // a keyed digest of the right password, once somebody has given it
}

// New returns a guard for the users, or all of their faults.
func New(users []User) (*Guard, error) {
	g := &Guard{verifier: newVerifier()}
	accounts, err := g.accountsOf(users)
	g.accounts.Store(&accounts)
	return g, err
}

func (g *Guard) accountsOf(users []User) (map[string]*account, error) {
	accounts := map[string]*account{}
	var faults []error
	for i, u := range users {
		if err := u.check(); err != nil {
			faults = append(faults, fmt.Errorf("users[%d]: %w", i, err))
		} else if accounts[u.Name] != nil {
			faults = append(faults, fmt.Errorf("users[%d]: the name %q is taken; give each user a name of its own", i, u.Name))
		}
		a := &account{Caller: u.caller(), hash: []byte(u.Hash), stamp: fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", u)))}
		a.ended = func() bool { return g.account(a.Name) != a }
		accounts[u.Name] = a
	}
	return accounts, errors.Join(faults...)
}

// account returns the account of that name, or nil.
func (g *Guard) account(name string) *account { return (*g.accounts.Load())[name] }

// Edit names the users that a new list has added, changed and removed.
type Edit struct{ Added, Changed, Removed []string }

// Replace puts a new list of users in force, and ends the logins of those that it changes or lacks. With an error it changes nothing.
func (g *Guard) Replace(users []User) (edit Edit, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	accounts, err := g.accountsOf(users)
	if err != nil {
		return edit, err
	}
	if len(accounts) == 0 && !g.Open() {
		return edit, errors.New("it lists no users, which would let anybody in; if that is meant, restart takt")
	}
	for _, name := range slices.Sorted(maps.Keys(accounts)) {
		switch old := g.account(name); {
		case old == nil:
			edit.Added = append(edit.Added, name)
		case old.stamp != accounts[name].stamp:
			edit.Changed = append(edit.Changed, name)
		default:
			accounts[name] = old
		}
	}
	edit.Removed = slices.DeleteFunc(slices.Sorted(maps.Keys(*g.accounts.Load())), func(name string) bool { return accounts[name] != nil })
	g.accounts.Store(&accounts)
	for _, f := range g.changed {
		f()
	}
	return edit, nil
}

// OnReplace has f called whenever the users have been replaced, so that it can drop the callers that have [Caller.Ended].
func (g *Guard) OnReplace(f func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.changed = append(g.changed, f)
}

// Open reports whether the guard has no users, and so asks for no credentials.
func (g *Guard) Open() bool { return len(*g.accounts.Load()) == 0 }

// Login returns the caller that the credentials belong to. peer is the host that they came from.
func (g *Guard) Login(ctx context.Context, peer, name, password string) (Caller, error) {
	if g.Open() {
		return Caller{Role: Local, ended: func() bool { return !g.Open() }}, nil
	}
	a, err := g.login(ctx, peer, name, password)
	if err != nil {
		return Caller{}, err
	}
	return a.Caller, nil
}

func (g *Guard) login(ctx context.Context, peer, name, password string) (*account, error) {
	a := g.account(name)
	if err := g.verifier.verify(ctx, peer, a, password); err != nil {
		return nil, err
	}
	if a.Ended() { // while it waited for its turn
		return nil, ErrDenied
	}
	return a, nil
}
