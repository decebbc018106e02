// Package reading says what a device can send to takt and what it gets back: the topics and their payloads.
package reading

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Topics that name no id.
const (
	InPrefix      = "takt/v1/in/"
	OutPrefix     = "takt/v1/out/"
	ScheduleTopic = OutPrefix + "schedule"
	ClockTopic    = OutPrefix + "clock"
	RejectedTopic = OutPrefix + "rejected"
)

// SiteTopic returns the topic of a site's [SitePlan].
func SiteTopic(site string) string { return OutPrefix + "site/" + Escape(site) + "/schedule" }

// MachineTopic returns the topic of a machine's [MachinePlan].
func MachineTopic(site, machine string) string {
	return OutPrefix + "site/" + Escape(site) + "/machine/" + Escape(machine)
}

// MoldTopic returns the topic of a mold's [MoldPlan].
func MoldTopic(mold string) string { return OutPrefix + "mold/" + Escape(mold) }

// Kind says what a reading is about.
type Kind string

// The kinds of reading.
const (
	Machine   Kind = "machine"
	Worker    Kind = "worker"
	Mold      Kind = "mold"
	Operation Kind = "operation"
	Order     Kind = "order"
	Pool      Kind = "pool"
	Item      Kind = "item"
	Receipt   Kind = "receipt"
	Calendar  Kind = "calendar"
	Plant     Kind = "plant" // its only id is objective
)

// Address is what the topic of a reading says.
type Address struct {
	Source    string
	Kind      Kind
	ID        string // for an operation, its order
	Operation string // for an operation only
}

// Topic returns the topic on which the reading is published.
func (a Address) Topic() string {
	topic := InPrefix + Escape(a.Source) + "/" + string(a.Kind) + "/" + Escape(a.ID)
	if a.Kind == Operation {
		topic += "/" + Escape(a.Operation)
	}
	return topic
}

var errTopicShape = errors.New("the topic must be takt/v1/in/<source>/<kind>/<id>, or …/operation/<order>/<operation>; " +
	"write a / in an id as %2F")

// ParseTopic reads the topic of a reading.
func ParseTopic(topic string) (Address, error) {
	rest, ok := strings.CutPrefix(topic, InPrefix)
	source, rest, _ := strings.Cut(rest, "/")
	kind, id, _ := strings.Cut(rest, "/")
	id, operation, deeper := strings.Cut(id, "/")
	if !ok || source == "" || id == "" || strings.Contains(operation, "/") {
		return Address{}, errTopicShape
	}
	a := Address{
		Source:    Unescape(source),
		Kind:      Kind(strings.ToLower(kind)),
		ID:        Unescape(id),
		Operation: Unescape(operation),
	}
	switch a.Kind {
	case Machine, Worker, Mold, Order, Pool, Item, Receipt, Calendar, Plant:
		ok = !deeper
	case Operation:
		ok = operation != ""
	default:
		const kinds = "machine, worker, mold, operation, order, pool, item, receipt, calendar or plant"
		return Address{}, fmt.Errorf("no kind of reading %.40q; use %s", kind, kinds)
	}
	if !ok {
		return Address{}, errTopicShape
	}
	return a, nil
}

// Escape percent-encodes what an id cannot carry in one level of an MQTT topic or a NATS subject.
func Escape(id string) string {
	if !strings.ContainsFunc(id, reserved) {
		return id
	}
	var b strings.Builder
	for id != "" {
		r, size := utf8.DecodeRuneInString(id)
		if reserved(r) {
			for i := range size {
				fmt.Fprintf(&b, "%%%02X", id[i])
			}
		} else {
			b.WriteString(id[:size])
		}
		id = id[size:]
	}
	return b.String()
}

func reserved(r rune) bool {
	return unicode.IsSpace(r) || unicode.IsControl(r) || r == utf8.RuneError || strings.ContainsRune("/+#%*>", r)
}

// Unescape undoes [Escape]. A level with a % that encodes nothing is taken as it stands.
func Unescape(level string) string {
	if id, err := url.PathUnescape(level); err == nil {
		return id
	}
	return level
}
