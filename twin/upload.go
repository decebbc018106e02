package twin

import (
	"maps"
	"time"
)

// Upload says how an entry's plant or orders are to be taken.
type Upload struct {
	// Replace closes the open orders that earlier files brought and the entry's Orders lack. A plant always does.
	Replace bool `json:"replace,omitempty"`
	// AsOf is when the file's progress, open quantities and stock held. Zero means the file's start if that is later than the twin's, and else now.
	AsOf time.Time `json:"as_of,omitzero"`
	// Afresh forgets all that has happened, and takes the plant as a first one.
	Afresh bool `json:"afresh,omitempty"`
	// KeepStart takes a plant that starts before the twin does, which is otherwise refused as a conflict.
	KeepStart bool `json:"keep_start,omitempty"`
	// Profiles are remembered for [Twin.Profiles] unless the upload is refused.
	Profiles map[string][]byte `json:"profiles,omitempty"`
}

// UploadResult is what a file changed in the order book. No list is nil.
type UploadResult struct {
	// Ids of orders.
	Added   []string `json:"added"`
	Changed []string `json:"changed"`
	Removed []string `json:"removed"`
	// Details say what changed of each changed order, such as "quantity 40 → 60".
	Details map[string]string `json:"details,omitempty"`

	// Sentences.
	Skipped  []string `json:"skipped"` // what the file says and the twin does not take
	Warnings []string `json:"warnings"`
}

// Profiles returns the spreadsheet profiles that uploads brought, each under the key of its set of headers.
func (t *Twin) Profiles() map[string][]byte { return maps.Clone(t.profiles) }
