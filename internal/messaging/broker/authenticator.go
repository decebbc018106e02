package broker

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"net"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"

	"takt/internal/service/auth"
)

const (
	ownUser    = "takt"
	admitLimit = time.Minute // how long a device waits for Admit
)

// authenticator decides who joins the embedded server, in which account and with what rights.
type authenticator struct {
	life         context.Context
	guard        *auth.Guard
	refusals     zerolog.Logger
	secret       string // the password of this process's own connections; never stored
	server       *server.Server
	devices, log *server.Account
	clients      *clients
	opened       chan struct{}
	open         func()
}

func newAuthenticator(life context.Context, guard *auth.Guard, log zerolog.Logger) *authenticator {
	a := &authenticator{life: life, guard: guard, secret: rand.Text(), clients: newClients(), opened: make(chan struct{})}
	a.refusals = log.Sample(&zerolog.BurstSampler{Burst: 5, Period: 10 * time.Second})
	a.open = sync.OnceFunc(func() { close(a.opened) })
	return a
}

// Check implements server.Authentication. It runs on the client's own goroutine, so it may wait.
func (a *authenticator) Check(c server.ClientAuthentication) bool {
	given := c.GetOpts()
	caller := auth.Caller{Name: ownUser, Role: auth.Service}
	if subtle.ConstantTimeCompare([]byte(given.Password), []byte(a.secret)) == 0 {
		var peer string
		if addr, ok := c.RemoteAddress().(*net.TCPAddr); ok {
			peer = addr.IP.String()
		}
		var err error
		if caller, err = a.guard.Login(a.life, peer, given.Username, given.Password); err != nil {
			a.refusals.Warn().Str("peer", peer).Err(err).Msg("refused a client")
			return false
		}
		if caller.Role == auth.Operator || caller.Role == auth.Customer {
			a.refusals.Warn().Str("peer", peer).Str("user", caller.Name).Msgf("refused a client: the role %s has no topics", caller.Role)
			return false
		}
		if caller.Role != auth.Service && !a.wait() {
			return false
		}
		ours := caller.Role == auth.Service && (given.Name == logName || given.Name == publicName)
		if !a.clients.add(a.server, c.GetID(), caller, !ours) {
			return false
		}
	}
	user := &server.User{Username: caller.Name, Account: a.devices, Permissions: permissions(caller)}
	if caller.Role == auth.Service && given.Name == logName {
		user.Account = a.log
	}
	c.RegisterUser(user)
	return true
}

func (a *authenticator) wait() bool {
	select {
	case <-a.opened:
		return true
	case <-time.After(admitLimit):
	case <-a.life.Done():
	}
	return false
}
