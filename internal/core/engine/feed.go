package engine

import "math"

// flow says how units pass in batches from the run of one operation to the run of another. Its zero value passes all at once.
type flow struct {
	batch, count float64 // count units pass, in batches of this size
	// The producer's run makes made units, of which the first skip go elsewhere. A negative skip was made by earlier parts.
	made, skip float64
	// The consumer's run takes taken units, and first of them before these. A negative first was taken by earlier parts.
	taken, first float64
	since        Time    // when the producer's earlier parts had ended
	behind       *cutRow // the last of those parts, if the producer is the rest of a running row
}

// feed is a flow whose producer has its times.
type feed struct {
	*flow
	producer *course
	lag      Time
}

func (f *flow) batches() int { return max(int(math.Ceil(min(f.count/f.batch, 1e12)-1e-9)), 1) }

// firstBatch returns the batch with which the consumer's run begins.
func (f *flow) firstBatch() int { return min(int(max(-f.first, 0)/f.batch+1e-9), f.batches()-1) }

// ready returns when the consumer may begin a batch.
func (f *feed) ready(k int) Time {
	units := f.skip + min(float64(k+1)*f.batch, f.count)
	switch b := f.behind; {
	case units <= 0 && b != nil:
		return b.behind.reaches(Time((1+units/b.made)*float64(b.Done))) + f.lag
	case units <= 0 && f.made > 0:
		return f.since + f.lag
	case units >= f.made:
		return f.producer.end + f.lag
	}
	return f.producer.reaches(Time(math.Ceil(units/f.made*float64(f.producer.runTime())-1e-6))) + f.lag
}

// lead returns by how much work a run would begin some batch before it is there.
func (f *feed) lead(w *walk) (most Time) {
	first, last := f.firstBatch(), f.batches()-1
	last = max(min(last, int(math.Ceil(min((f.taken-f.first)/f.batch, 1e12)-1e-9))-1), first)
	workFor := float64(w.runTime) / max(f.taken, 1e-12) // one unit
	if w.done > 0 {                                     // the batches that it has begun are behind it
		first = max(first, int(math.Ceil((float64(w.done)/workFor-f.first)/f.batch)))
	}
	check := func(from, to int) {
		for k := max(from, first); k <= min(to, last); k++ {
			ready := f.ready(k)
			worked := w.workedBy(ready) + w.clock.Running().Between(w.end, ready)
			begins := max(Time((f.first+float64(k)*f.batch)*workFor+1e-6), w.done)
			most = max(most, worked-min(begins, w.runTime-1))
		}
	}
	if last-first < 3*(len(w.run)+len(f.producer.run)) {
		check(first, last)
		return most
	}
	// Between two pauses of either run the lead is linear, so it is greatest beside one of them, or at an end.
	near := func(t Time) {
		units := float64(f.producer.workedBy(t)) / float64(max(f.producer.runTime(), 1)) * f.made
		k := int((units - f.skip) / f.batch)
		check(k-1, k+1)
	}
	check(first, first)
	check(last-1, last)
	near(f.producer.begins)
	for _, s := range f.producer.run {
		near(s.to)
	}
	for _, s := range w.run {
		near(s.to - f.lag)
	}
	return most
}
