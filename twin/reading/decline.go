package reading

import (
	"slices"

	"takt/twin/plant"
)

const declineExample = `{"operation":"form","reason":"no dryer for this resin"}`

// decline reads a site's refusal of an order, or with "accept" that it takes a refusal back. It is nil if the payload says neither.
func (p *payload) decline(order string) (d *plant.Decline, takenBack bool) {
	key := "decline"
	if takenBack = p.peek(key) == ""; takenBack {
		key = "accept"
	}
	raw := p.peek(key)
	if raw == "" {
		return nil, false
	}
	inner := &payload{}
	if raw == "true" {
		p.take(key)
	} else {
		inner.keys = withoutNulls(p.object(key, declineExample))
	}
	d = &plant.Decline{Order: order, Site: inner.id("site"), Operation: inner.id("operation"), Reason: inner.text("reason")}
	inner.take("reason")
	if stray := slices.Concat(p.keys, inner.keys); inner.err != nil {
		p.fail("%s: %w", key, inner.err)
	} else if len(stray) > 0 {
		p.fail(`%.40q has no meaning here; send {%q:%s}, or {%q:true} for all of the order`, stray[0].name, key, declineExample, key)
	}
	return d, takenBack
}
