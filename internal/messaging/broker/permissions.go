package broker

import (
	"slices"

	"github.com/nats-io/nats-server/v2/server"

	"takt/internal/service/auth"
	"takt/twin/reading"
)

// Subjects that takt alone may publish on, and the server's own, which hold the sessions and the queued readings.
var (
	outputs  = []string{"takt.events.>", "takt.schedule", "takt.proposal", "takt.alerts.>", subject(reading.OutPrefix + "#")}
	internal = []string{
		"$JS.>", "$JSC.>", "$NRG.>", "$SYS.>", "$KV.>", "$O.>", ownInbox + ".>",
		"$MQTT.msgs.>", "$MQTT.rmsgs.>", "$MQTT.sess.>", "$MQTT.qos2.>", "$MQTT.out.>", "$MQTT.JSA.>",
	}
)

// permissions returns the subjects that a role allows, or nil for all.
func permissions(c auth.Caller) *server.Permissions {
	var publish, subscribe []string
	switch c.Role {
	case auth.Service:
		return nil
	case auth.Local:
		deny := slices.Concat([]string{"$MQTT.>"}, outputs, internal)
		return &server.Permissions{Publish: &server.SubjectPermission{Deny: deny}, Subscribe: &server.SubjectPermission{Deny: internal}}
	case auth.Site:
		subscribe = subjects(reading.ClockTopic, reading.OutPrefix+"mold/#")
		for _, source := range c.Sources {
			publish = append(publish, subject(reading.InPrefix+reading.Escape(source)+"/#"))
			subscribe = append(subscribe, subjects(reading.OutPrefix+"site/"+reading.Escape(source)+"/#")...)
		}
	case auth.Planner:
		publish = subjects(reading.InPrefix + "#")
		fallthrough
	case auth.Viewer:
		subscribe = subjects("takt/#")
	case auth.Operator, auth.Customer, auth.Anybody: // they have no topics
	}
	return &server.Permissions{
		Publish:   only(append(publish, subjects(c.Publish...)...)),
		Subscribe: only(append(subscribe, subjects(c.Subscribe...)...)),
	}
}

// only allows these subjects and no other. To nats-server an empty list would allow all.
func only(allowed []string) *server.SubjectPermission {
	if len(allowed) == 0 {
		return &server.SubjectPermission{Deny: []string{">"}}
	}
	return &server.SubjectPermission{Allow: allowed}
}
