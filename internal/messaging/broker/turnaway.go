package broker

import (
	"cmp"
	"fmt"
	"net"
	"regexp"
	"strings"
	"sync"
	"time"

	"takt/twin/reading"
)

// aboutClient matches a line of nats-server's log about an MQTT client: its address, its quoted id if it gave one, and the fault.
var aboutClient = regexp.MustCompile(`^(\S+) - mid:\d+(?: - ("(?:[^"\\]|\\.)*"))? - (.*)`)

// turnaways are the faults for which the embedded broker drops a client or its message, by the words in the server's log.
var turnaways = []struct{ words, reason string }{
	{"older protocol", "it speaks MQTT 3.1; set it to 3.1.1 (in OwnTracks: mqttProtocolLevel 4), or use an outside broker"},
	{"unacceptable protocol version of 5", "it speaks MQTT 5; set it to 3.1.1, or use an outside broker such as Mosquitto"},
	{"unacceptable protocol version", "it does not speak MQTT 3.1.1; set it to that, or use an outside broker"},
	{"client ID is empty", "it asks for a lasting session and has no client id; give it one"},
	{"invalid character in client ID", "its client id has a dot, a space, * or >; give it another, or use an outside broker"},
	{"not supported for MQTT topics", "it uses a topic with a space or a control character; write a space as %20, or use an outside broker"},
	{"wildcards not allowed", "it publishes on a topic with + or #; write those as %2B and %23"},
	{"maximum payload exceeded", "it sent more than 8 MB at once; send less"},
	{"Publish Violation", "its user may not publish on that topic, so the message was dropped; grant it under users"},
	{"authentication error", "its user name or password is wrong, or its role has no topics"},
	{"first packet should be a CONNECT", "it does not speak plain MQTT; turn TLS off on the device, or give takt tls_cert and tls_key"},
}

// turnawayPause is how long a host's same fault is not listed again, since such a client tries again and again.
const turnawayPause = time.Minute

// turnawayList makes refused readings of the lines in the server's log that tell of a client being turned away.
type turnawayList struct {
	refusals chan reading.Message

	mu     sync.Mutex
	listed map[[2]string]bool // by host and fault
	since  time.Time          // when listed was last emptied
}

func newTurnawayList() *turnawayList {
	return &turnawayList{refusals: make(chan reading.Message, 64), listed: map[[2]string]bool{}}
}

func (l *turnawayList) read(line string) {
	parts := aboutClient.FindStringSubmatch(line)
	if parts == nil {
		return
	}
	host, _, _ := net.SplitHostPort(parts[1])
	for _, t := range turnaways {
		if !strings.Contains(parts[3], t.words) {
			continue
		}
		client := "the client at " + host
		if id := cmp.Or(parts[2], `""`); id != `""` {
			client = fmt.Sprintf("the client %.100s at %s", id, host)
		}
		refusal := reading.Message{Topic: "broker/" + host, Refusal: fmt.Sprintf("the broker turned away %s: %s", client, t.reason)}
		if _, subject, ok := strings.Cut(parts[3], `Subject "`); ok {
			subject, _, _ = strings.Cut(subject, `"`)
			refusal.Topic = topicOf(subject)
		}
		l.add(host, t.words, refusal)
		return
	}
}

func (l *turnawayList) add(host, fault string, refusal reading.Message) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Since(l.since) > turnawayPause {
		l.listed, l.since = map[[2]string]bool{}, time.Now()
	}
	if key := [2]string{host, fault}; !l.listed[key] && len(l.listed) < cap(l.refusals) {
		l.listed[key] = true
		select {
		case l.refusals <- refusal:
		default: // the server's log still has it
		}
	}
}
