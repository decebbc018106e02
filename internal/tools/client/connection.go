// Package client talks to a running takt over MQTT, with no more rights than a device has.
// It follows the revisions, plays a simulated floor, and reports a breakdown.
package client

import (
	"context"
	"fmt"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/internal/base/wait"
	"takt/simulators"
	"takt/twin/reading"
)

const (
	inboxSize    = 4096
	longestPause = 2 * time.Second // between two attempts to connect again
	partingLimit = 250             // milliseconds
	highestQoS   = 2               // any other answer to a subscription is a refusal

	moldPrefix = reading.OutPrefix + "mold/"
)

// planTopics returns the topics of the plans that concern some sites, or with none all sites.
// They are ones that those sites' own credentials may read.
func planTopics(sites []string) []string {
	topics := []string{moldPrefix + "+"}
	for _, site := range sites {
		if site != simulators.Fleet {
			topics = append(topics, reading.SiteTopic(site))
		}
	}
	if len(sites) == 0 {
		topics = append(topics, reading.OutPrefix+"site/+/schedule")
	}
	return topics
}

// connection is a client that connects again by itself, and subscribes whenever it does.
type connection struct {
	mqtt.Client
	inbox   chan mqtt.Message
	refused chan error // of a subscription
	lost    chan error
	stop    context.CancelFunc
}

// connect fails if the broker cannot be reached at the first attempt.
func connect(ctx context.Context, options *mqtt.ClientOptions, topics ...string) (*connection, error) {
	ctx, stop := context.WithCancel(ctx)
	c := &connection{inbox: make(chan mqtt.Message, inboxSize), refused: make(chan error, 1), lost: make(chan error, 1), stop: stop}
	options.SetCleanSession(true).SetAutoReconnect(true).SetConnectRetry(false).SetMaxReconnectInterval(longestPause)
	options.SetDefaultPublishHandler(func(_ mqtt.Client, m mqtt.Message) {
		select {
		case c.inbox <- m:
		case <-ctx.Done():
		}
	})
	options.SetConnectionLostHandler(func(_ mqtt.Client, err error) { offer(c.lost, err) })
	options.SetOnConnectHandler(func(client mqtt.Client) {
		for _, topic := range topics {
			token := client.Subscribe(topic, 1, nil)
			if answer, ok := token.(*mqtt.SubscribeToken); ok && wait.Token(ctx, token) == nil && answer.Result()[topic] > highestQoS {
				offer(c.refused, fmt.Errorf("the broker does not let this user read %s; name the user's own site with --site", topic))
				return
			}
		}
	})
	c.Client = mqtt.NewClient(options)
	if err := wait.Token(ctx, c.Connect()); err != nil {
		c.close()
		return nil, fmt.Errorf("cannot connect to the broker: %w; check --broker and the credentials, and that takt serve runs", err)
	}
	return c, nil
}

func (c *connection) close() {
	c.stop()
	c.Disconnect(partingLimit)
}

// offer passes on an error, unless an earlier one still waits.
func offer(to chan<- error, err error) {
	select {
	case to <- err:
	default:
	}
}

func lostNote(err error) string { return fmt.Sprintf("lost the broker (%v); trying again", err) }
