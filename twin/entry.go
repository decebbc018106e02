package twin

import (
	"time"

	"takt/twin/plant"
	"takt/twin/reading"
)

// Entry is one entry of the log. One that carries only At is a tick.
// Its parts apply in the order of the fields.
type Entry struct {
	At       plant.Time // plant time of arrival; the twin's time never goes back
	Settings *Settings
	Plant    *plant.Plant // valid; the first one must have a Start, which later ones keep
	Messages []reading.Message
	Revision *Revision

	Orders *plant.OrderBook // an export of orders, stock and receipts; it applies after Plant
	Upload Upload           // how Plant and Orders are to be taken
	// Promises are dates that a planner confirmed, by order. They apply after Messages, unless anything was refused, and raise no event.
	Promises map[string]plant.Time
	By       string // the user who caused it, if one did
	// Decision says what By decided about the schedule. It is only listed among the actions.
	Decision string
	// Start is the plant's start from which At counts. If the twin has another by now, At is ignored. Zero means the twin's.
	Start time.Time

	legacy bool // it comes from a log of format 1, and is not held to the refusals that came later
}
