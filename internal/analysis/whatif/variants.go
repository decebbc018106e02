package whatif

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"takt/twin/plant"
)

// Variant is a changed copy of a plant, to be planned from its start.
type Variant struct {
	Name  string
	Plant *plant.Plant
}

// scalers multiply one kind of figure in a plant whose lists of routes are its own.
var scalers = map[string]func(p *plant.Plant, factor float64){
	"mold-cost": func(p *plant.Plant, factor float64) {
		for i := range p.MoldTransport {
			p.MoldTransport[i].Cost *= factor
		}
	},
	"mold-time": func(p *plant.Plant, factor float64) {
		for i, route := range p.MoldTransport {
			p.MoldTransport[i].Time = scaleTime(route.Time, factor)
		}
	},
	"transport-cost": func(p *plant.Plant, factor float64) {
		for i := range p.Transport {
			p.Transport[i].Cost *= factor
			p.Transport[i].CostPerUnit *= factor
		}
	},
	"transport-time": func(p *plant.Plant, factor float64) {
		for i, route := range p.Transport {
			p.Transport[i].Time = scaleTime(route.Time, factor)
		}
	},
}

func scaleTime(t plant.Time, factor float64) plant.Time {
	return plant.Work(min(float64(t)*factor, float64(plant.MaxTime))).Round()
}

// Scale is a kind of figure, and the factors to try on it.
type Scale struct {
	Name    string
	Factors []float64
}

const (
	maxFactor   = 1e6
	maxVariants = 100
)

// ParseScales reads texts such as mold-cost=0.5,1,2.
func ParseScales(texts []string) (scales []Scale, err error) {
	mixes := 1
	for _, text := range texts {
		s, err := parseScale(text)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(scales, func(other Scale) bool { return other.Name == s.Name }) {
			return nil, fmt.Errorf("%s is given twice; list all its factors at once, as in %[1]s=0.5,1,2", s.Name)
		}
		scales = append(scales, s)
		mixes *= len(s.Factors)
		if mixes > maxVariants {
			return nil, fmt.Errorf("that makes more than %d variants; give fewer factors", maxVariants)
		}
	}
	return scales, nil
}

func parseScale(text string) (Scale, error) {
	name, list, _ := strings.Cut(text, "=")
	s := Scale{Name: name}
	if scalers[name] == nil {
		return s, fmt.Errorf("cannot scale %q; use one of %s", name, strings.Join(slices.Sorted(maps.Keys(scalers)), ", "))
	}
	for word := range strings.SplitSeq(list, ",") {
		factor, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil || !(factor >= 0 && factor <= maxFactor) {
			return s, fmt.Errorf("%q is no factor; give numbers from 0 to %.0f, as in %s=0.5,1,2", word, maxFactor, name)
		}
		if !slices.Contains(s.Factors, factor) {
			s.Factors = append(s.Factors, factor)
		}
	}
	return s, nil
}

// Scaled returns a variant for each mix of factors. Where all are 1, its plant is p itself.
func Scaled(p *plant.Plant, scales []Scale) []Variant {
	if len(scales) == 0 {
		return nil
	}
	variants := []Variant{{Plant: p}}
	for _, s := range scales {
		var mixes []Variant
		for _, v := range variants {
			for _, factor := range s.Factors {
				mixes = append(mixes, v.scaled(s.Name, factor))
			}
		}
		variants = mixes
	}
	return variants
}

func (v Variant) scaled(name string, factor float64) Variant {
	if v.Name != "" {
		v.Name += ", "
	}
	v.Name += fmt.Sprintf("%s x%v", name, factor)
	if factor != 1 {
		p := *v.Plant
		p.MoldTransport = slices.Clone(p.MoldTransport)
		p.Transport = slices.Clone(p.Transport)
		scalers[name](&p, factor)
		v.Plant = &p
	}
	return v
}

// NoSharing returns the variant in which every mold stays where it is.
func NoSharing(p *plant.Plant) Variant {
	alone := *p
	alone.MoldTransport = nil
	return Variant{noSharing, &alone}
}

const noSharing = "no sharing"
