// Package settings holds what an operator can set, and reads it from flags, TAKT_ variables and a config file.
package settings

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"takt/ingest"
	"takt/internal/service/alerts"
	"takt/internal/service/auth"
	"takt/reschedule"
)

// Settings are the settings of a running takt. flags.go says what each one means.
type Settings struct {
	Data             string
	HTTP, MQTT, NATS string // addresses to listen on; port 0 takes a free one
	Health           string // where a gateway or worker answers probes, if anywhere
	PublicURL        string
	TLSCert, TLSKey  string
	Insecure         bool
	Users            []auth.User

	Broker     Remote // an outside MQTT broker
	NATSServer Remote // outside NATS servers
	ClientID   string
	MaxMessage int64
	Intake     ingest.Config

	Clock         Clock
	Solver        string
	Reorder       Reorder
	SolveTime     time.Duration
	Seed          uint64
	Threads       int
	MoveCost      *float64 // nil: the plant's default
	KeepSites     bool
	Freeze        time.Duration
	DefaultRepair time.Duration
	Tolerance     time.Duration
	MinStop       time.Duration
	ArchiveAfter  time.Duration
	OrderSources  []string
	LearnPace     bool
	MoveAfter     time.Duration // 0: never
	Propose       bool          // a reorder waits for a planner to accept it
	Improve       bool          // search on while nothing happens

	Alerts   []alerts.Rule
	Webhooks []alerts.Webhook

	SyncInterval  time.Duration // 0: before every acknowledgement
	RetentionAge  time.Duration
	RetentionSize int64
	Replicas      int
	LogLevel      zerolog.Level
}

// Clock says what now is. The zero value is the wall clock.
type Clock struct {
	Readings bool    // the latest time of any reading
	Rate     float64 // above 0: the plant's start, running this many times as fast
}

const (
	day = 24 * time.Hour

	// EmbeddedMaxMessage is the largest payload that the embedded servers carry.
	EmbeddedMaxMessage = 8 << 20
	outsideMaxMessage  = 900 << 10
)

// Default returns the settings of a takt that is told nothing.
func Default() Settings {
	return Settings{
		Data: "takt-data", HTTP: "127.0.0.1:8080", MQTT: "127.0.0.1:1883", NATS: "127.0.0.1:4222",
		ClientID: "takt", MaxMessage: EmbeddedMaxMessage, Intake: ingest.Config{ProbeInterval: time.Minute},
		Solver: "auto", Reorder: Reorder{Method: "auto"}, SolveTime: 2 * time.Second, Seed: 1, Improve: true,
		DefaultRepair: time.Hour, Tolerance: 5 * time.Minute, ArchiveAfter: 7 * day,
		OrderSources: []string{"erp", "planner"}, Alerts: alerts.DefaultRules(),
		SyncInterval: time.Second, RetentionAge: 30 * day, RetentionSize: 1 << 30, Replicas: 1,
		LogLevel: zerolog.InfoLevel,
	}
}

// ServerTLS returns the TLS settings of takt's own listeners, or nil if they speak plain text.
func (s Settings) ServerTLS() (*tls.Config, error) {
	if s.TLSCert == "" && s.TLSKey == "" {
		return nil, nil
	}
	pair, err := tls.LoadX509KeyPair(s.TLSCert, s.TLSKey)
	if err != nil {
		return nil, fmt.Errorf("tls_cert and tls_key: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}, nil
}

// ClientBroker returns where a client finds the takt that has these settings: at its outside broker, or else at the embedded one.
func (s Settings) ClientBroker() Remote {
	r := s.Broker
	if r.URL != "" {
		return r
	}
	host, port, _ := net.SplitHostPort(s.MQTT) // its flag has checked it
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	scheme := "mqtt://"
	if s.TLSCert != "" {
		scheme = "mqtts://"
	}
	r.URL = scheme + net.JoinHostPort(host, port)
	return r
}

// Exposed returns the listeners of serve that other machines can reach, each as its flag and address.
func (s Settings) Exposed() []string {
	var exposed []string
	add := func(flag, addr string, listens bool) {
		if host, _, _ := net.SplitHostPort(addr); listens && !auth.Loopback(host) {
			exposed = append(exposed, flag+" "+addr)
		}
	}
	add("--http", s.HTTP, true)
	add("--mqtt", s.MQTT, s.Broker.URL == "")
	add("--nats", s.NATS, s.NATSServer.URL == "")
	return exposed
}

// CheckExposure refuses to let serve listen beyond loopback with no credentials, unless it is told to.
func (s Settings) CheckExposure() error {
	if exposed := s.Exposed(); len(exposed) > 0 && len(s.Users) == 0 && !s.Insecure {
		return fmt.Errorf("%s would let in anybody on the network with no credentials; "+
			"list users in the config file (see takt password), listen on 127.0.0.1, or say --insecure", strings.Join(exposed, ", "))
	}
	return nil
}

// check returns the faults that no single value shows.
func (s Settings) check() error {
	var faults []error
	fault := func(wrong bool, text string) {
		if wrong {
			faults = append(faults, errors.New(text))
		}
	}
	_, err := s.Reorder.Apply(reschedule.Options{})
	faults = append(faults, err)
	fault(s.Data == "", "data: name a folder")
	fault((s.TLSCert == "") != (s.TLSKey == ""), "tls_cert and tls_key go together")
	fault(s.DefaultRepair < time.Second, "default_repair: give a second or more")
	fault(s.Threads < 0, "threads cannot be negative")
	fault(s.Replicas < 1 || s.Replicas > 5, "replicas: give 1 to 5")
	fault(s.Replicas > 1 && s.NATSServer.URL == "", "replicas: more than 1 needs a NATS cluster; give nats_url")
	fault(s.MaxMessage < 1<<10, "max_message: give 1KB or more")
	embedded := s.Broker.URL == "" || s.NATSServer.URL == ""
	fault(s.MaxMessage > EmbeddedMaxMessage && embedded, "max_message: the embedded servers carry 8MB at most")
	if s.PublicURL != "" {
		u, err := url.Parse(s.PublicURL)
		fault(err != nil || u.Host == "" || u.User != nil || u.Scheme != "http" && u.Scheme != "https",
			"public_url: write it as https://takt.example.com, with no credentials")
	}
	return errors.Join(faults...)
}
