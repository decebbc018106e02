package engine

// GCD returns the greatest common divisor of common and some times, so that a search can count in a coarser unit.
// It passes over times that are not positive.
func GCD[T ~int64](common T, times ...T) T {
	for _, t := range times {
		for t > 0 {
			common, t = t, common%t
		}
	}
	return common
}
