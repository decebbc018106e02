package broker

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/internal/service/settings"
)

// endpoint is how to reach an MQTT broker.
type endpoint struct {
	url, user, password string
	tls                 *tls.Config
}

// Client returns the options for talking to a broker as a device does, under a client id of its own.
// With no URL that is the embedded broker of a takt on this machine.
func Client(r settings.Remote) (*mqtt.ClientOptions, error) {
	r.URL = cmp.Or(r.URL, "mqtt://"+settings.Default().MQTT)
	e, err := outside(r)
	if err != nil {
		return nil, err
	}
	return e.options().SetClientID("takt" + rand.Text()[:16]), nil
}

func outside(r settings.Remote) (endpoint, error) {
	c, err := r.TLS()
	if err != nil {
		return endpoint{}, fmt.Errorf("broker: %w", err)
	}
	if scheme, _, _ := strings.Cut(r.URL, ":"); c != nil && (plain(scheme) || scheme == "ws") {
		return endpoint{}, errors.New("broker: certificates are given, but the URL asks for plain text; begin it with mqtts://")
	}
	return endpoint{url: r.URL, user: r.User, password: r.Password, tls: c}, nil
}

func plain(scheme string) bool { return scheme == "mqtt" || scheme == "tcp" }

func (e endpoint) options() *mqtt.ClientOptions {
	o := mqtt.NewClientOptions().SetUsername(e.user).SetPassword(e.password).SetTLSConfig(e.tls).
		SetLogger(slog.New(slog.DiscardHandler)). // paho's own formats every debug line before it drops it
		SetProtocolVersion(4).                    // 3.1.1, with no second try as 3.1 to blur the reason of a refusal
		SetKeepAlive(10 * time.Second).SetPingTimeout(10 * time.Second).
		SetConnectTimeout(15 * time.Second).SetMaxReconnectInterval(2 * time.Second)
	for address := range strings.SplitSeq(e.url, ",") {
		o.AddBroker(address)
	}
	if !strings.HasPrefix(e.url, "ws") {
		o.SetCustomOpenConnectionFn(dial)
	}
	return o
}

func dial(u *url.URL, o mqtt.ClientOptions) (conn net.Conn, err error) {
	if plain(u.Scheme) {
		conn, err = o.Dialer.Dial("tcp", u.Host)
	} else {
		conn, err = tls.DialWithDialer(o.Dialer, "tcp", u.Host, o.TLSConfig)
	}
	if err != nil {
		return nil, err
	}
	return newBuffered(conn), nil
}
