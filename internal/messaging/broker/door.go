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
	ownUser   = "takt"
	doorLimit = time.Minute // how long a device waits for Admit
)

// door decides who joins the embedded server, in which account and with what rights.
type door struct {
	life       context.Context
	guard      *auth.Guard
	refusals   zerolog.Logger
	secret     string // the password of this process's own connections; never stored
	floor, log *server.Account
	opened     chan struct{}
	open       func()
}

func newDoor(life context.Context, guard *auth.Guard, log zerolog.Logger) *door {
	d := &door{life: life, guard: guard, secret: rand.Text(), opened: make(chan struct{})}
	d.refusals = log.Sample(&zerolog.BurstSampler{Burst: 5, Period: 10 * time.Second})
	d.open = sync.OnceFunc(func() { close(d.opened) })
	return d
}

// Check implements server.Authentication. It runs on the client's own goroutine, so it may wait.
func (d *door) Check(c server.ClientAuthentication) bool {
	given := c.GetOpts()
	caller := auth.Caller{Name: ownUser, Role: auth.Service}
	if subtle.ConstantTimeCompare([]byte(given.Password), []byte(d.secret)) == 0 {
		var peer string
		if addr, ok := c.RemoteAddress().(*net.TCPAddr); ok {
			peer = addr.IP.String()
		}
		var err error
		if caller, err = d.guard.Login(d.life, peer, given.Username, given.Password); err != nil {
			d.refusals.Warn().Str("peer", peer).Err(err).Msg("refused a client")
			return false
		}
		if caller.Role != auth.Service && !d.wait() {
			return false
		}
	}
	user := &server.User{Username: caller.Name, Account: d.floor, Permissions: permissions(caller)}
	if caller.Role == auth.Service && given.Name == logName {
		user.Account = d.log
	}
	c.RegisterUser(user)
	return true
}

func (d *door) wait() bool {
	select {
	case <-d.opened:
		return true
	case <-time.After(doorLimit):
	case <-d.life.Done():
	}
	return false
}
