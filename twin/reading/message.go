package reading

// Message is a reading as it arrived, not yet parsed. Gateways make messages, and the log stores them.
type Message struct {
	Topic    string // takt/v1/in/<source>/<kind>/<id>
	Payload  []byte
	Retained bool // the broker replayed it
	// Mapped marks a message that a gateway translated from a device's own topic.
	// Such a device may not know its site, so the source is not checked.
	Mapped bool
	// Refusal says why a gateway could not make a reading of it. The twin then only counts and lists it.
	Refusal string
	// Sequenced marks a message that is known to be newer than those before it from the same device, whatever its time says.
	Sequenced bool
	// Sender is the user who published it on a broker, if the gateway knows.
	Sender string
}

// Limits of a reading.
const (
	MaxSize   = 256 << 10 // bytes of a payload
	MaxValues = 256       // names of telemetry that a resource keeps
)
