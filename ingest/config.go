package ingest

import (
	"errors"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/twin/reading"
)

// Config says what a gateway takes. The zero value takes all of takt's own topics.
type Config struct {
	Mappings  []Mapping
	Sparkplug *Sparkplug // nil: no Sparkplug host

	// Sources, if any, are the only sources that this gateway takes.
	// A mapping counts as one source under its name, and the Sparkplug host as "sparkplug".
	Sources []string
	// With Shares above 1, that many gateways split the sources by a hash, and this is number Share, from 1.
	Share, Shares int

	// ProbeInterval, if above 0, makes the gateway prove each way in: when it connects, and whenever that way was silent for so long.
	// It publishes an empty message there, with takt-probe for each wildcard, and is not ready until that or any other comes back.
	ProbeInterval time.Duration

	// Sender, if set, is asked which user sent a message that the broker has just delivered. It may answer "".
	Sender func(topic string) string
}

// takes reports whether a source falls to this gateway.
func (c Config) takes(source string) bool {
	if len(c.Sources) > 0 && !slices.Contains(c.Sources, source) {
		return false
	}
	return c.Shares <= 1 || int(hash(source)%uint32(c.Shares)) == c.Share-1
}

// Check returns every fault of c, a line each.
func (c Config) Check() error {
	_, err := c.feeds(nil)
	return err
}

// feeds returns the traffic that falls to this gateway. The queue is used only once a feed runs.
func (c Config) feeds(q *queue) ([]feed, error) {
	var faults []error
	if c.Shares > 1 && (c.Share < 1 || c.Share > c.Shares) {
		faults = append(faults, fmt.Errorf("share: there is no part %d of %d", c.Share, c.Shares))
	}
	feeds, taken := []feed{c.ownTopics()}, map[string]bool{}
	for i, spec := range c.Mappings {
		place := fmt.Sprintf("mappings[%d]", i)
		m, err := spec.compile()
		if err != nil {
			faults = append(faults, placed(place, err))
			continue
		}
		own := m.feeds()
		if taken[own[0].name] {
			err := fmt.Errorf("another mapping on this topic is called %s too; give each a name of its own", m.name)
			faults = append(faults, placed(place, err))
		}
		taken[own[0].name] = true
		if c.takes(m.name) {
			feeds = append(feeds, own...)
		}
	}
	if c.Sparkplug != nil {
		rules, err := c.Sparkplug.compile()
		faults = append(faults, err)
		if c.takes(sparkplugName) {
			feeds = append(feeds, c.Sparkplug.feed(rules, q))
		}
	}
	return feeds, errors.Join(faults...)
}

// placed puts a place before each line of an error.
func placed(place string, err error) error {
	if err == nil {
		return nil
	}
	return errors.New(place + ": " + strings.ReplaceAll(err.Error(), "\n", "\n"+place+": "))
}

// ownTopics is the feed of devices that speak takt's topics.
func (c Config) ownTopics() feed {
	f := feed{name: "gateway", filters: []string{reading.InPrefix + "#"}}
	if len(c.Sources) > 0 {
		f.filters = nil
		for _, source := range slices.Sorted(slices.Values(c.Sources)) {
			f.filters = append(f.filters, reading.InPrefix+reading.Escape(source)+"/#")
		}
		f.name += fmt.Sprintf("-%08x", hash(strings.Join(f.filters, " ")))
	}
	f.ways = waysOf(f.filters...)
	if c.Shares > 1 {
		f.name += fmt.Sprintf("-%dof%d", c.Share, c.Shares)
	}
	f.translate = func(m mqtt.Message) []reading.Message {
		source, _, _ := strings.Cut(strings.TrimPrefix(m.Topic(), reading.InPrefix), "/")
		if c.Shares > 1 && !c.takes(reading.Unescape(source)) {
			return nil
		}
		if refused := oversize(m); refused != nil {
			return refused
		}
		return []reading.Message{{Topic: m.Topic(), Payload: m.Payload(), Retained: m.Retained()}}
	}
	return f
}

// oversize returns the refusal of a payload past the limit, or nil.
func oversize(m mqtt.Message) []reading.Message {
	size := len(m.Payload())
	if size <= reading.MaxSize {
		return nil
	}
	return refusal(m.Topic(), fmt.Errorf("the payload is too large: %d bytes, and the limit is %d KB", size, reading.MaxSize>>10))
}

func refusal(topic string, reason error) []reading.Message {
	return []reading.Message{{Topic: topic, Refusal: reason.Error()}}
}

func hash(text string) uint32 {
	h := fnv.New32a()
	_, _ = h.Write([]byte(text)) // a hash takes every write
	return h.Sum32()
}
