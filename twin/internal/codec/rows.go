package codec

import (
	"slices"

	"takt/twin/plant"
)

// row is [plant.Row] with a number for each field, since names would double the size of a revision.
// The two convert into each other, so the build fails when a field is missing here.
type row struct {
	Order     string       `cbor:"1,keyasint,omitzero"`
	Operation string       `cbor:"2,keyasint,omitzero"`
	Part      int          `cbor:"3,keyasint,omitzero"`
	Quantity  float64      `cbor:"4,keyasint,omitzero"`
	Stopped   bool         `cbor:"5,keyasint,omitzero"`
	Machine   string       `cbor:"6,keyasint,omitzero"`
	Worker    string       `cbor:"7,keyasint,omitzero"`
	Mold      string       `cbor:"8,keyasint,omitzero"`
	Family    string       `cbor:"9,keyasint,omitzero"`
	Start     plant.Time   `cbor:"10,keyasint,omitzero"`
	SetupEnd  plant.Time   `cbor:"11,keyasint,omitzero"`
	End       plant.Time   `cbor:"12,keyasint,omitzero"`
	SetupTime plant.Time   `cbor:"13,keyasint,omitzero"`
	RunTime   plant.Time   `cbor:"14,keyasint,omitzero"`
	Pauses    []plant.Span `cbor:"15,keyasint,omitzero"`
	Cavities  int          `cbor:"16,keyasint,omitzero"`
	Pace      float64      `cbor:"17,keyasint,omitzero"`
	State     plant.State  `cbor:"18,keyasint,omitzero"`
	Reported  bool         `cbor:"19,keyasint,omitzero"`
	Pinned    bool         `cbor:"20,keyasint,omitzero"`
}

// sameChoices reports whether two rows differ at most in their times and state.
func sameChoices(a, b *plant.Row) bool {
	return keyOfRow(a) == keyOfRow(b) && a.Quantity == b.Quantity && a.Stopped == b.Stopped &&
		a.Machine == b.Machine && a.Worker == b.Worker && a.Mold == b.Mold && a.Family == b.Family &&
		a.SetupTime == b.SetupTime && a.RunTime == b.RunTime && slices.Equal(a.Pauses, b.Pauses) &&
		a.Cavities == b.Cavities && a.Pace == b.Pace && a.Reported == b.Reported && a.Pinned == b.Pinned
}

// changedRow is either a whole row, or an old row with other times and state.
type changedRow struct {
	Whole    *row         `cbor:"1,keyasint,omitzero"`
	Was      int          `cbor:"2,keyasint,omitzero"` // its index in the old list
	Shift    plant.Time   `cbor:"3,keyasint,omitzero"` // of all three times
	SetupEnd plant.Time   `cbor:"4,keyasint,omitzero"` // beyond Shift
	End      plant.Time   `cbor:"5,keyasint,omitzero"` // beyond Shift
	State    *plant.State `cbor:"6,keyasint,omitzero"` // nil: as it was
}

type rowKey struct {
	order, operation string
	part             int
}

func keyOfRow(r *plant.Row) rowKey { return rowKey{r.Order, r.Operation, r.Part} }

var rows = differ[plant.Row, rowKey, changedRow]{key: keyOfRow, same: sameRow, store: storeRow, load: loadRow}

func sameRow(a, b *plant.Row) bool {
	return a.Start == b.Start && a.SetupEnd == b.SetupEnd && a.End == b.End && a.State == b.State && sameChoices(a, b)
}

func storeRow(r *plant.Row, old []plant.Row, was int) changedRow {
	if was < 0 || !sameChoices(r, &old[was]) {
		return changedRow{Whole: (*row)(r)}
	}
	before := &old[was]
	c := changedRow{Was: was, Shift: r.Start - before.Start}
	c.SetupEnd, c.End = r.SetupEnd-before.SetupEnd-c.Shift, r.End-before.End-c.Shift
	if r.State != before.State {
		c.State = &r.State
	}
	return c
}

func loadRow(c *changedRow, old []plant.Row) (plant.Row, error) {
	if c.Whole != nil {
		return plant.Row(*c.Whole), nil
	}
	if c.Was < 0 || c.Was >= len(old) {
		return plant.Row{}, ErrOtherBase
	}
	r := old[c.Was]
	r.Start += c.Shift
	r.SetupEnd += c.Shift + c.SetupEnd
	r.End += c.Shift + c.End
	if c.State != nil {
		r.State = *c.State
	}
	return r, nil
}
