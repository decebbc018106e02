package shop

import (
	"math"
	"math/bits"
)

// The soft makespan is log(Σ exp(length/width)) × width over all paths of a plan. It lies a little above the
// makespan, and unlike that it falls whenever a path that is nearly critical gets shorter.

// softness does the sums of the soft makespan by table.
type softness struct {
	width  float64          // in milliseconds
	scale  int64            // turns a time into a power of two, with 52 bits after the point
	reach  int64            // weights stay finite for times this far from the centre
	apart  int64            // of two paths that differ by more, the shorter counts for nothing
	centre int64            // the length of weight 1
	extra  [joinSteps]int64 // what the shorter of two paths adds to the longer, by how much shorter it is
}

const (
	joinShift = 46 // 64 entries for each halving of the shorter path's weight
	joinSteps = 1024
	joinUsed  = 9 << (52 - joinShift)
)

var (
	mantissas  [256]uint64       // of 2^(i/256)
	joinCurve  [joinUsed]float64 // log(1 + 2^(-i/64))
	thresholds [1024]float64     // quantiles of the exponential distribution
)

func init() {
	for i := range mantissas {
		mantissas[i] = math.Float64bits(math.Exp2(float64(i)/256)) & (1<<52 - 1)
	}
	for i := range joinCurve {
		joinCurve[i] = math.Log1p(math.Exp2(-float64(i) / 64))
	}
	for i := range thresholds {
		thresholds[i] = -math.Log((float64(i) + 0.5) / float64(len(thresholds)))
	}
}

// set chooses the width. Paths that meet at an operation add up if they blur; otherwise only the longest counts.
func (s *softness) set(width float64, blur bool) {
	s.width = max(width, 0.5)
	halving := s.width * math.Ln2
	s.scale = int64((1 << 52) / halving)
	s.reach = int64(900 * halving)
	s.apart = int64(10*halving) + 1
	for i := 0; blur && i < joinUsed; i++ {
		s.extra[i] = int64(joinCurve[i] * s.width)
	}
}

// join returns the soft maximum of two lengths.
func (s *softness) join(a, b int64) int64 {
	shortfall := negative(a - b)
	gap := s.apart + negative(a-b-2*shortfall-s.apart) // min(|a - b|, apart)
	return a - shortfall + s.extra[gap*s.scale>>joinShift&(joinSteps-1)]
}

// weight returns exp((length - centre) / width). It builds the float from its bits: the whole part
// of the power of two is the exponent, and the first eight bits of the fraction pick the mantissa.
func (s *softness) weight(length int64) float64 {
	x := length - s.centre
	power := uint64((x-negative(x+s.reach)+negative(s.reach-x))*s.scale + 1023<<52) // with x held within reach
	return math.Float64frombits(power&^(1<<52-1) | mantissas[uint8(power>>44)])
}

// negative is min(x, 0). The compiler would branch on a min that leads to a load, and mispredict half of the time.
func negative(x int64) int64 { return x & (x >> 63) }

// wyrand is Wang Yi's generator of random numbers, which is cheap enough for the inner loops.
type wyrand uint64

func (d *wyrand) roll() uint64 {
	*d += 0xa0761d6478bd642f
	high, low := bits.Mul64(uint64(*d), uint64(*d)^0xe7037ed1a0b428db)
	return high ^ low
}

// below returns a number from 0 up to, but not including, n.
func (d *wyrand) below(n int) int { return int(d.roll() >> 32 * uint64(n) >> 32) }

// chance reports true with a probability.
func (d *wyrand) chance(p float64) bool { return float64(d.roll()>>11)/(1<<53) < p }

// pick is [wyrand.below] for 16 random bits that are at hand.
func pick(random uint16, n int) int { return int(random) * n >> 16 }
