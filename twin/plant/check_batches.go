package plant

import "slices"

// sharesBatch checks a row against the first of its batch, whose timing then holds for both.
func (c *checker) sharesBatch(e *entry) bool {
	first := e.batch[0]
	samePause := func(a, b Span) bool { return !differ(a.From, b.From) && !differ(a.To, b.To) }
	switch {
	case e.family() != first.family():
		c.failRow(e, "shares a run with %s, which is of another family; give each family its own run", first.name())
	case differ(e.SetupEnd, first.SetupEnd) || !slices.EqualFunc(c.gaps(e), c.gaps(first), samePause):
		c.failRow(e, "shares a run with %s, but not its setup_end and pauses; give them the same", first.name())
	case e.Worker != first.Worker && e.Worker != "":
		c.failRow(e, "shares a run with %s, but not its worker; give them the same", first.name())
	default:
		return true
	}
	return false
}

// batchFits checks the load of a batch of several rows.
func (c *checker) batchFits(e *entry) bool {
	if len(e.batch) < 2 || e.End == e.Start { // runs of no length may follow each other at one moment
		return true
	}
	load, capacity := 0.0, e.on.machine().Batch.Capacity
	for _, member := range e.batch {
		if member.option != nil {
			load += member.option.LoadOf(member.units())
		}
	}
	if exceeds(load, capacity) {
		c.failRow(e, "and the rest of its batch have a load of %v, but %q takes %v; give some of them another run", tidy(load), e.Machine, capacity)
	}
	return !exceeds(load, capacity)
}
