package folder

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"takt/internal/tools/bench/experiment"
	"takt/twin/plant"
)

// reference is what a folder lists for an instance.
type reference struct {
	objective plant.Objective
	source    string
	value     *float64
	// peer is CP-SAT's value. It is nil, with peerRan set, where that found no schedule.
	peer    *float64
	peerRan bool
}

// peerSource marks a reference value that is CP-SAT's own.
const peerSource = "cp-sat"

// readReferences reads a table with a header. The column instance, or else the first, names the instance, and best or
// value holds its reference. The columns objective, source and one whose name begins with cpsat are optional.
func (s *Settings) readReferences() (map[string]reference, error) {
	path := s.References
	for _, name := range []string{"best.csv", "reference.csv"} {
		if _, err := os.Stat(filepath.Join(s.Dir, name)); err == nil {
			path = cmp.Or(path, filepath.Join(s.Dir, name))
		}
	}
	if path == "" {
		return nil, nil
	}
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(bytes.NewReader(bytes.ReplaceAll(text, []byte("\r"), []byte("\n")))).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, row := range rows {
		for k := range row {
			if row[k] = strings.TrimSpace(row[k]); i == 0 {
				row[k] = strings.ToLower(row[k])
			}
		}
	}
	if len(rows) == 0 || !slices.Contains(rows[0], "best") && !slices.Contains(rows[0], "value") {
		return nil, fmt.Errorf("%s: no column is named best or value; begin the file with a line such as instance,best, with commas", path)
	}
	at := max(slices.Index(rows[0], "instance"), 0)
	if len(rows) == 1 || slices.Contains([]string{"best", "value", "source", "objective"}, rows[0][at]) {
		return nil, fmt.Errorf("%s: no instance is named; add a column instance, and a row for each", path)
	}
	references := map[string]reference{}
	for i, row := range rows[1:] {
		if _, twice := references[row[at]]; twice && row[at] != "" {
			return nil, fmt.Errorf("%s: row %d: %q is repeated; keep one row", path, i+2, row[at])
		}
		if references[row[at]], err = parseReference(rows[0], row); err != nil {
			return nil, fmt.Errorf("%s: row %d: %w", path, i+2, err)
		}
	}
	return references, nil
}

func readText(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := plant.ReadText(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

func parseReference(header, row []string) (r reference, err error) {
	r.source = "best known"
	for i := 0; i < len(header) && err == nil; i++ {
		switch column, cell := header[i], row[i]; {
		case column == "best" || column == "value":
			r.value, err = parseNumber(column, cell)
		case strings.HasPrefix(column, "cpsat"):
			r.peer, err = parseNumber(column, cell)
			r.peerRan = true
		case column == "objective":
			r.objective = plant.Objective(cell)
		case column == "source":
			r.source = cell
		}
	}
	if r.source == peerSource && !r.peerRan {
		r.peer, r.peerRan = r.value, true
	}
	return r, err
}

// parseNumber returns nil for an empty cell.
func parseNumber(column, cell string) (*float64, error) {
	if cell == "" {
		return nil, nil
	}
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return nil, fmt.Errorf("%s is %q; give a number or leave it empty", column, cell)
	}
	return &value, nil
}

// tolerance covers the rounding of listed values to two decimals.
const tolerance = 0.005

// shortfall returns by how much a value is worse than another. It is 0 within the tolerance.
func (in *instance) shortfall(value, other float64) float64 {
	if math.Abs(value-other) <= tolerance {
		return 0
	}
	return experiment.Minimised(in.objective, value-other)
}

// gap returns a value's shortfall as a percentage of the reference.
// For profit, which may be near zero or below it, the percentage is of revenue. There is no percentage of 0.
func (in *instance) gap(value float64) (percent float64, ok bool) {
	scale := math.Abs(*in.value)
	if in.objective == plant.Profit {
		scale = 0
		for _, o := range in.plant.Orders {
			scale += o.Price * o.Quantity
		}
	}
	return 100 * in.shortfall(value, *in.value) / scale, scale > 0
}
