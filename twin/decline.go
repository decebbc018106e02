package twin

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"takt/twin/plant"
)

// declineEdit is a site's latest word on one job. The twin keeps it apart from the order,
// which another system owns and sends again with no word of it.
type declineEdit struct {
	plant.Decline
	TakenBack bool
}

// covers reports whether one refusal, or taking it back, leaves nothing for another to say.
func covers(a, b plant.Decline) bool {
	return a.Order == b.Order && a.Site == b.Site && (a.Operation == "" || a.Operation == b.Operation)
}

// declines returns the refusals that a plant lists, as readings have changed them.
func (e *edits) declines(p *plant.Plant) []plant.Decline {
	list := p.Declines
	for _, edit := range e.Declines {
		list = without(list, func(d plant.Decline) bool { return covers(edit.Decline, d) })
		if !edit.TakenBack && slices.ContainsFunc(p.Sites, func(s plant.Site) bool { return s.ID == edit.Site }) {
			list = append(slices.Clip(list), edit.Decline)
		}
	}
	return list
}

// applyDecline takes a site's refusal of an order or of one operation, or takes it back.
func (t *Twin) applyDecline(n *dated) error {
	d := *n.Decline
	d.Site = cmp.Or(d.Site, n.Source)
	if err := n.from(d.Site, "the job"); err != nil {
		return err
	}
	if t.given.Site(d.Site) == nil {
		return fmt.Errorf(`no site %q in the plant; publish with the site as the source, or give "site"`, d.Site)
	}
	if n.replayed && slices.ContainsFunc(t.edits.Declines, func(e declineEdit) bool { return covers(d, e.Decline) || covers(e.Decline, d) }) {
		return errRepeat
	}
	job, standing := joinWords("/", d.Order, d.Operation), t.Plant().Declines
	stands := slices.ContainsFunc(standing, func(old plant.Decline) bool { return covers(old, d) })
	switch undoes := slices.ContainsFunc(standing, func(old plant.Decline) bool { return covers(d, old) }); {
	case n.Accept && undoes:
		t.raise(EventWindow, d.Site, n.at, "%s takes %s after all", d.Site, job)
	case n.Accept && stands:
		return fmt.Errorf("%s has declined all of %s; take that back whole, with no operation", d.Site, d.Order)
	case n.Accept:
		t.note("%s has not declined %s", d.Site, job)
		return nil
	case stands:
		t.note("%s has declined %s already", d.Site, job)
		return nil
	default:
		if err := t.checkDecline(d); err != nil {
			return err
		}
		t.raise(EventWindow, d.Site, n.at, "%s declines %s", d.Site, joinWords(": ", job, d.Reason))
	}
	earlier := without(t.edits.Declines, func(e declineEdit) bool { return covers(d, e.Decline) })
	t.edits.Declines, t.working = append(slices.Clip(earlier), declineEdit{d, n.Accept}), nil
	t.touch(editsKey)
	return nil
}

// checkDecline refuses a decline that names no work which the site could yet be given. It does not tell a site which other orders there are.
func (t *Twin) checkDecline(d plant.Decline) error {
	site, job := t.given.Site(d.Site), joinWords("/", d.Order, d.Operation)
	err := errors.New(d.Site + " has no job " + abridge(job, 200) + " to decline; check the order and the operation")
	for _, op := range t.given.Operations(t.order(d.Order)) {
		able := slices.ContainsFunc(site.Machines, func(m plant.Machine) bool { return op.Option(&m) != nil })
		if !able || d.Operation != "" && d.Operation != op.ID {
			continue
		}
		if row := t.plan().lastRow(operation{d.Order, op.ID}); row == nil || t.awaitsStart(row) {
			return nil
		}
		err = conflictf("%s has started, so it stays where it is; stop it first, and then decline the rest", job)
	}
	return err
}

// awaitsStart reports whether the last row of an operation is yet to start, or has left a rest that is.
func (t *Twin) awaitsStart(row *plant.Row) bool {
	report := t.reportOf(row)
	return row.Stopped || report != nil && report.Stopped || t.state(row, t.now) == plant.Planned
}

// forgetDeclines drops what sites said of orders that are gone.
func (t *Twin) forgetDeclines() {
	kept := without(t.edits.Declines, func(e declineEdit) bool { return t.order(e.Order) == nil })
	if len(kept) < len(t.edits.Declines) {
		t.edits.Declines, t.working = kept, nil
		t.touch(editsKey)
	}
}
