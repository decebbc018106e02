package ingest

import (
	"encoding/json"
	"strings"
	"sync/atomic"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/twin/reading"
)

// A ThingsBoard gateway asks its server for the session's limits when it connects, and waits for the answer.
const (
	thingsBoardRequests  = "v1/devices/me/rpc/request/"
	thingsBoardResponses = "v1/devices/me/rpc/response/"

	noRateLimits  = `{"messages":"0:0,","telemetryMessages":"0:0,","telemetryDataPoints":"0:0,"}`
	sessionLimits = `{"maxPayloadSize":65536,"maxInflightMessages":100,"rateLimits":` + noRateLimits + `,"gatewayRateLimits":` + noRateLimits + `}`
)

// thingsBoardServer answers getSessionLimits, and no other request.
type thingsBoardServer struct{ client atomic.Pointer[mqtt.Client] }

// thingsBoardFeed has no way to probe, since the gateways would take a probe for a request to them.
func thingsBoardFeed(m mapping) feed {
	s, filter := new(thingsBoardServer), thingsBoardRequests+"+"
	return feed{name: feedName(m.name, filter), filters: []string{filter}, translate: s.answer, presence: s}
}

func (s *thingsBoardServer) prepare(o *mqtt.ClientOptions) { o.SetCleanSession(true) }

func (s *thingsBoardServer) arrive(client mqtt.Client) mqtt.Token {
	s.client.Store(&client)
	return new(mqtt.DummyToken)
}

func (s *thingsBoardServer) leave(mqtt.Client) mqtt.Token {
	s.client.Store(nil)
	return new(mqtt.DummyToken)
}

func (s *thingsBoardServer) answer(m mqtt.Message) []reading.Message {
	var request struct{ Method string }
	if client := s.client.Load(); client != nil && json.Unmarshal(m.Payload(), &request) == nil && request.Method == "getSessionLimits" {
		topic := thingsBoardResponses + strings.TrimPrefix(m.Topic(), thingsBoardRequests)
		go (*client).Publish(topic, 1, false, sessionLimits) // paho's handler must not wait for a publish
	}
	return nil
}
