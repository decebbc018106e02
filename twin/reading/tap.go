package reading

import "cmp"

// tap reads the rest of a reading that has a tap_id. Unlike a device's reading it has no telemetry, so a key too many is a fault.
func (p *payload) tap(r *Reading) {
	r.TapID = p.id("tap_id")
	r.ReadingID = r.TapID
	if r.TapID == "" || len(r.TapID) > maxName {
		p.fail(`"tap_id" needs from 1 to %d bytes`, maxName)
	}
	if r.Kind == Operation {
		p.operationTap(r)
	} else {
		p.machineTap(r)
	}
	p.nothingElse("in a tap")
}

func (p *payload) operationTap(r *Reading) {
	p.take("mold")
	r.AddDone, r.AddScrap = p.number("add_done", 0, maxUnits), p.number("add_scrap", 0, maxUnits)
	switch counts := cmp.Or(r.AddDone, r.AddScrap) != nil; {
	case r.Machine == "":
		p.fail(`a tap for an operation needs its "machine"`)
	case r.Done != nil || r.Scrap != nil:
		p.fail(`a tap gives the units since the last count; use "add_done" and "add_scrap"`)
	case r.State == "" && !counts:
		p.fail(`the tap says nothing about the operation; give "state", "add_done" or "add_scrap"`)
	case r.State == Started && counts:
		p.fail("a start counts no units; send them in a tap of their own")
	}
}

func (p *payload) machineTap(r *Reading) {
	p.take("reason")
	r.UndoTap = p.id("undo_tap")
	switch {
	case (r.State == "") == (r.UndoTap == ""), r.State == Offline:
		p.fail(`a tap for a machine gives either "undo_tap" or a "state": stopped, running, down or up`)
	case r.Windows != nil || r.Downtimes != nil || cmp.Or(r.Add, r.Remove) != nil:
		p.fail("a tap changes no windows or downtimes; send them in a reading of their own")
	}
}
