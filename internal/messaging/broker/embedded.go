package broker

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"takt/internal/service/auth"
	"takt/internal/service/settings"
)

// MQTT topics are NATS subjects of the account that their client joins, so the log has an account that no device does.
// The names are those of folders on the disk, so they stay.
const (
	devicesAccount = "FLOOR"
	logAccount     = "LOG"
	accounts       = "accounts { " + devicesAccount + " { jetstream: enabled }, " + logAccount + " { jetstream: enabled } }"
)

const damagedCure = "if its files are damaged, move that folder away: takt then goes on from twin.db"

// envelope is room for the topic and headers beside a payload.
const envelope = 128 << 10

// embedded is nats-server in this process.
type embedded struct {
	server             *server.Server
	auth               *authenticator
	tls                *tls.Config
	mqttAddr, natsAddr string
	clientID           string
	sessions           sync.Map // holds the sessionKey of each MQTT connection that this process has made

	failed    <-chan error
	turnaways *turnawayList
	cancel    context.CancelFunc
	chores    sync.WaitGroup
}

func embed(ctx context.Context, s settings.Settings, guard *auth.Guard, log zerolog.Logger) (*embedded, error) {
	life, cancel := context.WithCancel(context.WithoutCancel(ctx))
	e := &embedded{auth: newAuthenticator(life, guard, log), cancel: cancel}
	options, err := e.options(s)
	if err == nil {
		e.clientID, err = keptClientID(options.StoreDir)
	}
	if err == nil {
		err = dropIndexes(options.StoreDir)
	}
	if err == nil {
		e.server, err = server.NewServer(options)
	}
	if err != nil {
		cancel()
		return nil, err
	}
	if err := e.start(ctx, log); err != nil {
		e.stop()
		return nil, fmt.Errorf("the embedded broker in %s: %w", options.StoreDir, err)
	}
	if addr := e.server.Addr(); addr != nil {
		e.natsAddr = net.JoinHostPort(options.Host, strconv.Itoa(addr.(*net.TCPAddr).Port))
	}
	if s.Broker.URL == "" {
		e.mqttAddr = net.JoinHostPort(options.MQTT.Host, strconv.Itoa(options.MQTT.Port))
		if err := e.tendSessions(life, log); err != nil {
			e.stop()
			return nil, fmt.Errorf("the embedded broker in %s: %w; %s", options.StoreDir, err, damagedCure)
		}
	}
	return e, nil
}

func (e *embedded) options(s settings.Settings) (*server.Options, error) {
	o := &server.Options{}
	err := o.ProcessConfigString(accounts)
	if err != nil {
		return nil, err
	}
	if e.tls, err = s.ServerTLS(); err != nil {
		return nil, err
	}
	o.ServerName, o.NoSigs = "takt", true
	o.JetStream, o.StoreDir = true, filepath.Join(s.Data, "broker")
	o.SyncInterval, o.SyncAlways = s.SyncInterval, s.SyncInterval == 0
	o.MaxPayload = settings.EmbeddedMaxMessage + envelope
	o.NoFastProducerStall = true // a subscriber that is tens of megabytes behind misses messages and holds up nobody
	o.CustomClientAuthentication = e.auth
	o.AuthTimeout, o.TLSTimeout, o.TLSConfig = 10, 10, e.tls
	o.DontListen = s.NATSServer.URL != ""
	if !o.DontListen {
		if o.Host, o.Port, err = listenAddress("--nats", s.NATS); err != nil {
			return nil, err
		}
	}
	if s.Broker.URL == "" {
		o.MQTT = server.MQTTOpts{TLSConfig: e.tls, TLSTimeout: 10, AckWait: 10 * time.Second, JSAPITimeout: 20 * time.Second}
		o.MQTT.Host, o.MQTT.Port, err = listenAddress("--mqtt", s.MQTT)
	}
	return o, err
}

// listenAddress splits an address as nats-server wants it, and fails if it cannot be listened on.
func listenAddress(flag, addr string) (host string, port int, err error) {
	host, number, err := net.SplitHostPort(addr)
	if err != nil {
		return "", 0, fmt.Errorf("%s: %w", flag, err)
	}
	host = cmp.Or(host, "0.0.0.0")
	if number == "0" {
		return host, server.RANDOM_PORT, nil
	}
	l, err := Listen(flag, addr)
	if err != nil {
		return "", 0, err
	}
	return host, l.Addr().(*net.TCPAddr).Port, l.Close()
}

// Listen opens a port, or says which flag to change.
func Listen(flag, addr string) (net.Listener, error) {
	l, err := net.Listen("tcp", addr)
	if err != nil {
		cause := cmp.Or(errors.Unwrap(err), err)
		return nil, fmt.Errorf("cannot listen on %s: %w; stop what uses that port, or choose another with %s", addr, cause, flag)
	}
	return l, nil
}

var soundClientID = regexp.MustCompile(`^takt-[A-Z2-7]{26,}$`)

// keptClientID returns what takt's own client ids begin with. It is a secret of the data folder,
// since a device that connected under the gateway's id would wipe the readings queued for it.
func keptClientID(dir string) (string, error) {
	path := filepath.Join(dir, "client-id")
	id, err := os.ReadFile(path)
	if soundClientID.Match(id) || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return string(id), err
	}
	fresh := "takt-" + rand.Text()
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return "", err
	}
	_, err = f.WriteString(fresh)
	return fresh, errors.Join(err, f.Sync(), f.Close())
}

func (e *embedded) start(ctx context.Context, log zerolog.Logger) (err error) {
	logger := newServerLog(log, e.clientID)
	e.failed, e.turnaways = logger.fatal, logger.turnaways
	e.server.SetLoggerV2(logger, false, false, false)
	if e.auth.devices, err = e.server.LookupAccount(devicesAccount); err != nil {
		return err
	}
	if e.auth.log, err = e.server.LookupAccount(logAccount); err != nil {
		return err
	}
	e.auth.server = e.server
	e.auth.guard.OnReplace(func() { e.auth.clients.dropEnded(e.server) })
	e.server.Start()
	for {
		ready := e.server.ReadyForConnections(100 * time.Millisecond)
		select {
		case err := <-logger.fatal:
			return err
		default:
		}
		if ready || ctx.Err() != nil {
			return ctx.Err()
		}
	}
}

func (e *embedded) stop() {
	e.cancel()
	e.chores.Wait()
	e.server.Shutdown()
	e.server.WaitForShutdown()
}

// inProcess returns the options of a NATS connection that needs no socket.
func (e *embedded) inProcess() []nats.Option {
	return []nats.Option{
		nats.InProcessServer(e.server), nats.UserInfo(ownUser, e.auth.secret), nats.Timeout(time.Minute), nats.PingInterval(time.Hour),
	}
}

// sessionStore connects to the JetStream in which the server keeps MQTT sessions. The caller closes its Conn.
func (e *embedded) sessionStore() (jetstream.JetStream, error) {
	conn, err := nats.Connect("", append(e.inProcess(), nats.CustomInboxPrefix(ownInbox))...)
	if err != nil {
		return nil, err
	}
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(time.Minute))
	if err != nil {
		conn.Close()
	}
	return js, err
}

// endpoint returns the way from this process to its own MQTT listener.
func (e *embedded) endpoint() endpoint {
	host, port, _ := net.SplitHostPort(e.mqttAddr)
	if net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	own := endpoint{url: "mqtt://" + net.JoinHostPort(host, port), user: ownUser, password: e.auth.secret}
	if e.tls != nil {
		// The certificate need not name this address, so it is compared with our own instead.
		own.url = "mqtts://" + net.JoinHostPort(host, port)
		own.tls = &tls.Config{InsecureSkipVerify: true, VerifyConnection: func(c tls.ConnectionState) error {
			if !bytes.Equal(c.PeerCertificates[0].Raw, e.tls.Certificates[0].Certificate[0]) {
				return errors.New("another server answers at takt's own address")
			}
			return nil
		}}
	}
	return own
}
