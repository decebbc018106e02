package plant

import (
	"bytes"
	"errors"
	"io"
	"path"
	"reflect"
	"slices"
	"strings"
	"time"

	"takt/internal/base/doc"
)

var (
	errEmpty   = errors.New("the file is empty; a plant needs at least sites and orders")
	errNoOrder = errors.New("the file holds no order; write one such as {id: RUSH-1, product: cap, quantity: 100}")
)

// Read reads and validates a plant. The extension of name picks JSON, YAML or .fjs; with any other, the text decides.
// The error is [Faults] for bad input.
//
// A file that has dates or calendars and no start begins at the present minute. Any other file with
// no start keeps the zero Start, so that its schedules do not depend on when they are made.
func Read(r io.Reader, name string) (*Plant, error) { return ReadAt(r, name, time.Time{}) }

// ReadAt is like [Read], but a file that needs a start and names none begins at start, unless that is zero.
func ReadAt(r io.Reader, name string, start time.Time) (*Plant, error) {
	p, _, err := Load(r, name, start)
	return p, err
}

// Load is like [ReadAt], and also returns the warnings that only the text can show, such as a due date with no time.
// [Plant.Warnings] has the others.
func Load(r io.Reader, name string, start time.Time) (*Plant, []Fault, error) {
	text, err := ReadText(r)
	if err != nil {
		return nil, nil, fileFault(name, err)
	}
	first := bytes.TrimSpace(text)
	switch ext := strings.ToLower(path.Ext(name)); {
	case len(first) == 0: // refused below
	case ext == ".fjs":
		p, err := readJobShop(text, name)
		return p, nil, err
	case ext == ".yaml" || ext == ".yml":
		text, err = doc.FromYAML(text, MaxFileSize)
	case ext == ".json" || first[0] == '{':
	case first[0] >= '0' && first[0] <= '9':
		err = errors.New("this looks like a benchmark file; name it .fjs, or read it with --format flowshop")
	default:
		text, err = doc.FromYAML(text, MaxFileSize)
	}
	if err == nil && len(bytes.TrimSpace(text)) == 0 {
		err = errEmpty
	}
	if err != nil {
		return nil, nil, fileFault(name, err)
	}
	reader, err := newPlantReader(text, &Plant{})
	if err != nil {
		return nil, nil, fileFault(name, err)
	}
	p := reader.plant(start)
	if err := reader.allFaults(p).in(name); err != nil {
		return nil, nil, err
	}
	return p, reader.warnings(name), nil
}

func (r *plantReader) warnings(file string) []Fault {
	if r.bareDue.Message == "" {
		return nil
	}
	r.bareDue.File = file
	return []Fault{r.bareDue}
}

// allFaults returns the faults of the text and those of the plant that it gave, in order of line.
func (r *plantReader) allFaults(p *Plant) Faults {
	faults := fromDoc(r.Faults)
	r.Rewind()
	if len(p.Sites) == 0 && r.Has("kpis") {
		return Faults{{Message: "this is a schedule, not a plant; give the plant first, and any schedule after it"}}
	}
	if r.Stopped() || !r.IsObject() {
		return faults
	}
	// A value that could not be read is not judged again.
	unsound := slices.DeleteFunc(p.faults(), func(f Fault) bool {
		return slices.ContainsFunc(faults, func(unread Fault) bool { return doc.Within(f.Place, unread.Place) })
	})
	if len(unsound) > 0 {
		places := make([]string, len(unsound))
		for i := range unsound {
			places[i] = unsound[i].Place
		}
		for i, line := range r.Lines(places) {
			unsound[i].Line = line
		}
	}
	faults = append(faults, unsound...)
	slices.SortStableFunc(faults, func(a, b Fault) int { return a.Line - b.Line })
	return faults
}

// UnmarshalJSON reads the plant file. It does not validate the plant; [Read] and [Plant.Validate] do.
func (p *Plant) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	r, err := newPlantReader(data, &Plant{})
	if err != nil {
		return fileFault("", err)
	}
	read := r.plant(time.Time{})
	if len(r.Faults) == 0 {
		*p = *read
	}
	return fromDoc(r.Faults).in("")
}

// ParseOrder reads one order, in JSON as a plant file has it. [Index.CheckOrder] then judges it against a plant.
// It knows no due_time and no priorities; [Plant.ParseOrder] does.
func (b Timebase) ParseOrder(data []byte) (Order, error) {
	return Plant{Timebase: b}.ParseOrder(data)
}

// ParseOrder is like [Timebase.ParseOrder], with the plant's due_time, priorities and products.
func (p Plant) ParseOrder(data []byte) (Order, error) {
	o, err := parse[Order](&p, data)
	orders := []Order{o}
	p.settleOpen(orders)
	return orders[0], err
}

// ParseReceipt reads one receipt, in JSON as a plant file has it. It does not check it against the plant.
func (b Timebase) ParseReceipt(data []byte) (Receipt, error) {
	return parse[Receipt](&Plant{Timebase: b}, data)
}

// ParseItem reads one item, in JSON as a plant file has it. It does not check it against the plant.
func (b Timebase) ParseItem(data []byte) (Item, error) { return parse[Item](&Plant{Timebase: b}, data) }

func parse[T any](p *Plant, data []byte) (thing T, err error) {
	r, err := newPlantReader(data, p)
	if err != nil {
		return thing, fileFault("", err)
	}
	readInto(&r.reader, &thing)
	return thing, fromDoc(r.Faults).in("")
}

// ReadOrders reads JSON or YAML that holds one order as a plant file has it, a list of them, or that list under
// the key orders. It does not check them against a plant. The error is [Faults] for bad input.
func (b Timebase) ReadOrders(r io.Reader, name string) ([]Order, error) {
	return Plant{Timebase: b}.ReadOrders(r, name)
}

// ReadOrders is like [Timebase.ReadOrders], with the plant's due_time and priorities.
func (p Plant) ReadOrders(r io.Reader, name string) ([]Order, error) {
	text, err := ReadText(r)
	if err == nil {
		text, err = doc.FromYAML(text, MaxFileSize)
	}
	if err == nil && len(text) == 0 {
		err = errNoOrder
	}
	if err != nil {
		return nil, fileFault(name, err)
	}
	reader, err := newPlantReader(text, &p)
	if err != nil {
		return nil, fileFault(name, err)
	}
	var file struct {
		Orders []Order `key:"orders"`
	}
	if reader.Has("orders") {
		readInto(&reader.reader, &file)
	} else {
		reader.key(reflect.ValueOf(&file.Orders).Elem(), plantShape.Key("orders"))
	}
	if err := fromDoc(reader.Faults).in(name); err != nil {
		return nil, err
	}
	if len(file.Orders) == 0 {
		return nil, fileFault(name, errNoOrder)
	}
	p.settleOpen(file.Orders)
	return file.Orders, nil
}

// Write writes a plant for people to read and edit: as YAML if name ends in .yaml or .yml, and otherwise as JSON.
func Write(w io.Writer, name string, p *Plant) error {
	text, err := p.MarshalJSON()
	if err != nil {
		return err
	}
	ext := strings.ToLower(path.Ext(name))
	_, err = w.Write(doc.Layout(text, ext == ".yaml" || ext == ".yml"))
	return err
}
