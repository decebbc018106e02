package plant

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"takt/internal/base/doc"
)

// Fault is one thing wrong with a plant or a schedule. Its message ends with the cure.
type Fault struct {
	File    string `json:"file,omitempty"`
	Line    int    `json:"line,omitempty"`  // 0 where it is not known
	Place   string `json:"place,omitempty"` // such as orders[2].operations[0]
	Message string `json:"message"`
}

// String returns the fault as file:line: place: message, less what is not known.
func (f Fault) String() string {
	text := f.Message
	if f.Place != "" {
		text = f.Place + ": " + text
	}
	switch {
	case f.File != "" && f.Line > 0:
		return f.File + ":" + strconv.Itoa(f.Line) + ": " + text
	case f.File != "":
		return f.File + ": " + text
	}
	return text
}

// Faults is an error that lists every fault, one a line. A list stops at 1,000 and says so.
type Faults []Fault

// Error returns the faults, one a line.
func (f Faults) Error() string {
	lines := make([]string, len(f))
	for i := range f {
		lines[i] = f[i].String()
	}
	return strings.Join(lines, "\n")
}

func (f *Faults) addf(place, format string, args ...any) {
	if !f.full() {
		*f = append(*f, Fault{Place: place, Message: fmt.Sprintf(format, args...)})
	}
}

func (f Faults) full() bool { return len(f) >= doc.MaxFaults }

// in returns the faults as the error of a file, or nil if there are none.
func (f Faults) in(file string) error {
	if len(f) == 0 {
		return nil
	}
	if f.full() {
		f = append(f[:doc.MaxFaults], Fault{Message: "there may be more faults; mend these and try again"})
	}
	for i := range f {
		f[i].File = file
	}
	return f
}

// fileFault returns an error that kept a whole file from being read as [Faults].
func fileFault(file string, err error) error {
	if fault, ok := errors.AsType[*doc.Fault](err); ok {
		return fromDoc([]doc.Fault{*fault}).in(file)
	}
	return Faults{{File: file, Message: err.Error()}}
}

func fromDoc(list []doc.Fault) Faults {
	var faults Faults
	for _, f := range list {
		// The head of a file is read in a pass of its own, so a fault in it may be noted twice.
		if fault := (Fault{Line: f.Line, Place: f.Place, Message: f.Message}); !slices.Contains(faults, fault) {
			faults = append(faults, fault)
		}
	}
	return faults
}
