// Package broker connects takt to MQTT and NATS. It runs nats-server in this process
// for whichever of the two has no outside server.
package broker

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"takt/internal/service/auth"
	"takt/internal/service/settings"
	"takt/twin/reading"
)

// Names of takt's NATS connections. On the embedded server the name picks the account.
const (
	logName    = "takt-log"
	publicName = "takt-public"
)

// Broker hands out connections, alike for embedded and outside servers.
type Broker struct {
	settings settings.Settings
	log      zerolog.Logger
	embedded *embedded // nil when both servers are outside
	mqtt     endpoint
	natsTLS  *tls.Config
	clientID string
}

// Open starts the embedded server unless both servers are outside, or guard is nil.
// The caller must hold the data folder. Devices that connect wait until Admit.
func Open(ctx context.Context, s settings.Settings, guard *auth.Guard, log zerolog.Logger) (*Broker, error) {
	b := &Broker{settings: s, log: log, clientID: s.ClientID}
	var err error
	if b.mqtt, err = outside(s.Broker); err != nil {
		return nil, err
	}
	if b.natsTLS, err = s.NATSServer.TLS(); err != nil {
		return nil, fmt.Errorf("nats_url: %w", err)
	}
	if guard == nil || s.Broker.URL != "" && s.NATSServer.URL != "" {
		return b, nil
	}
	if b.embedded, err = embed(ctx, s, guard, log); err != nil {
		return nil, err
	}
	if s.Broker.URL == "" {
		b.mqtt, b.clientID = b.embedded.endpoint(), b.embedded.clientID
	}
	return b, nil
}

// Admit lets devices into the embedded server. Call it once the gateway is ready:
// the broker acknowledges a reading even if no session will ever get it.
func (b *Broker) Admit() {
	if b.embedded != nil {
		b.embedded.auth.open()
	}
}

// Failed delivers the fault after which the embedded server can store nothing more, such as a full disk.
func (b *Broker) Failed() <-chan error {
	if b.embedded == nil {
		return nil
	}
	return b.embedded.failed
}

// TurnedAway delivers a refusal, with its cure, for each client that the embedded broker turns away. It is nil with no such broker.
func (b *Broker) TurnedAway() <-chan reading.Message {
	if b.embedded == nil {
		return nil
	}
	return b.embedded.turnaways.refusals
}

// Close stops the embedded server. Close its connections first.
func (b *Broker) Close() {
	if b.embedded != nil {
		b.embedded.stop()
	}
}

// MQTTAddr returns the host and port of the embedded MQTT listener, or the outside broker's URL.
func (b *Broker) MQTTAddr() string {
	if b.embedded == nil || b.settings.Broker.URL != "" {
		return b.settings.Broker.URL
	}
	return b.embedded.mqttAddr
}

// NATSAddr returns the host and port of the embedded NATS listener, or the outside servers' URLs.
func (b *Broker) NATSAddr() string {
	if b.embedded == nil || b.settings.NATSServer.URL != "" {
		return b.settings.NATSServer.URL
	}
	return b.embedded.natsAddr
}

// MQTT returns the options of takt's MQTT connection of that name. Its client id outlasts a restart.
func (b *Broker) MQTT(name string) *mqtt.ClientOptions {
	id := b.clientID + "-" + name
	if b.embedded != nil {
		b.embedded.sessions.Store(sessionKey(id), true)
	}
	return b.mqtt.options().SetClientID(id)
}

// Log connects to JetStream where the log is kept, out of reach of devices.
func (b *Broker) Log(options ...nats.Option) (*nats.Conn, error) {
	return b.connect(logName, options)
}

// Public connects to where subscribers receive takt.events.> and takt.schedule.
func (b *Broker) Public(options ...nats.Option) (*nats.Conn, error) {
	return b.connect(publicName, options)
}

// connect returns a connection that tries for ever, also if the server is not up yet.
func (b *Broker) connect(name string, extra []nats.Option) (*nats.Conn, error) {
	log := b.log.With().Str("link", name).Logger()
	failing := log.Sample(&zerolog.BurstSampler{Burst: 1, Period: 30 * time.Second})
	options := []nats.Option{
		nats.Name(name), nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(250 * time.Millisecond), nats.PingInterval(2 * time.Second), nats.MaxPingsOutstanding(3),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn().Err(err).Msg("lost the NATS server; trying again")
			}
		}),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { failing.Warn().Err(err).Msg("no link to the NATS server; trying again") }),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info().Msg("connected to NATS") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			failing.Warn().Err(err).Msg("NATS reports a fault")
		}),
	}
	remote := b.settings.NATSServer
	switch {
	case remote.URL == "" && b.embedded == nil:
		return nil, errors.New("give the NATS server that holds the log with --nats-url")
	case remote.URL == "":
		options = append(options, b.embedded.inProcess()...)
	case remote.User != "" && remote.Password == "":
		options = append(options, nats.Token(remote.User)) // nats://token@host
	default:
		options = append(options, nats.UserInfo(remote.User, remote.Password))
	}
	if remote.URL != "" && (b.natsTLS != nil || strings.HasPrefix(remote.URL, "tls:")) {
		options = append(options, secure(b.natsTLS))
	}
	return nats.Connect(remote.URL, append(options, extra...)...)
}

func secure(c *tls.Config) nats.Option {
	if c == nil {
		return nats.Secure(&tls.Config{MinVersion: tls.VersionTLS12})
	}
	return nats.Secure(c)
}
