package client

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/internal/base/wait"
	"takt/simulators"
	"takt/twin/reading"
)

// Break reports one machine, worker or mold as down, and returns the reading that it sent. It finds the
// resource in the plans that the broker holds, of the given sites or of all. An id may begin with its kind,
// as in mold/7. The repair is a duration as in a plant file, or empty for none.
func Break(ctx context.Context, broker *mqtt.ClientOptions, id, repair string, sites ...string) (reading.Message, error) {
	c, err := connect(ctx, broker, planTopics(sites)...)
	if err != nil {
		return reading.Message{}, err
	}
	defer c.close()
	found, err := c.find(ctx, id)
	switch {
	case err != nil:
		return reading.Message{}, err
	case len(found) == 0:
		return reading.Message{}, fmt.Errorf("no machine, worker or mold %q in takt's plans; check the id, and that takt serve runs", id)
	case len(found) > 1:
		return reading.Message{}, fmt.Errorf("%q names a %s and a %s; write %s/%s", id, found[0].Kind, found[1].Kind, found[0].Kind, id)
	}
	if found[0].Kind == reading.Mold && len(sites) > 0 {
		found[0].Source = sites[0] // a site's credentials publish only as that site
	}
	p := map[string]any{"state": reading.Down}
	if repair != "" {
		p["repair"] = repair
	}
	m := reading.Message{Topic: found[0].Topic()}
	if m.Payload, err = json.Marshal(p); err != nil {
		return m, err
	}
	return m, wait.Token(ctx, c.Publish(m.Topic, 1, false, m.Payload))
}

// How long find waits for a further plan, before and after it has found the id, and for all of them.
const (
	searchWait  = 5 * time.Second
	doubleWait  = 300 * time.Millisecond
	searchLimit = 30 * time.Second
)

// find returns the addresses of the resources that an id names.
func (c *connection) find(ctx context.Context, id string) (found []reading.Address, err error) {
	giveUp := time.After(searchLimit)
	for quiet := searchWait; ; {
		select {
		case m := <-c.inbox:
			for _, a := range addressesIn(m) {
				if (a.ID == id || string(a.Kind)+"/"+a.ID == id) && !slices.Contains(found, a) {
					found, quiet = append(found, a), doubleWait
				}
			}
		case <-time.After(quiet):
			return found, nil
		case <-giveUp:
			return found, nil
		case err := <-c.refused:
			return nil, err
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func addressesIn(m mqtt.Message) (addresses []reading.Address) {
	if mold, ok := strings.CutPrefix(m.Topic(), moldPrefix); ok && len(m.Payload()) > 0 {
		return []reading.Address{{Source: simulators.Fleet, Kind: reading.Mold, ID: reading.Unescape(mold)}}
	}
	var p reading.SitePlan
	if p.UnmarshalJSON(m.Payload()) != nil {
		return nil
	}
	for _, post := range p.Floor.Posts {
		if post.Kind != reading.Mold {
			addresses = append(addresses, reading.Address{Source: p.Site, Kind: post.Kind, ID: post.ID})
		}
	}
	return addresses
}
