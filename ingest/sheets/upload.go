package sheets

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// File is a file by its name, whose extension says its form.
type File struct {
	Name    string
	Content []byte
}

// Upload is files that are read together, as a plant or as an order book.
type Upload struct {
	Name    string // of the whole, such as its folder; empty: that of the first file
	Files   []File
	Profile File // says which file, sheet and column means what; none if it has no Content
	// Recall, if it is set, returns the profile that was last used with a [Summary.Key], or nil. It is asked when there is no Profile.
	Recall     func(key string) []byte
	Objectives []plant.Objective // if there are any, they replace those of a plant's files
}

// Summary says how an upload was read. It is filled in also when the upload has faults.
type Summary struct {
	Key      string        `json:"key,omitempty"` // the same for all uploads with this set of headers; empty if there is no table
	Tables   []Table       `json:"tables"`
	Skipped  []plant.Fault `json:"skipped"`  // rows that are not read
	Warnings []plant.Fault `json:"warnings"` // all else that was passed over or assumed

	Objectives []plant.Objective `json:"objectives"`        // those that a plant's files give
	Profile    json.RawMessage   `json:"profile,omitempty"` // the one that was given or recalled, as JSON
}

// Notes returns the warnings, and then what was skipped.
func (s Summary) Notes() []plant.Fault { return slices.Concat(s.Warnings, s.Skipped) }

// Table is a sheet or a CSV file as it was read. A profile may read one several times.
type Table struct {
	File    string   `json:"file"`
	Sheet   string   `json:"sheet"`
	As      string   `json:"as"` // the kind of sheet; empty if it is not read
	Headers []Header `json:"headers"`
	Columns []Column `json:"columns"` // all that this kind of sheet can have
	Kinds   []string `json:"kinds"`   // all that a profile can have it read as

	Entry *int `json:"entry,omitempty"` // the index, among the tables of the profile, of the one that it was read by
}

// Header is the title of a column in a file.
type Header struct {
	Title  string `json:"title"`
	Column string `json:"column"` // what it is read as; empty if it is not
	Sample string `json:"sample"` // the first value below it
}

// Column is a column that takt knows.
type Column struct {
	Name string `json:"name"`
	Doc  string `json:"doc"`
	Kind string `json:"kind"` // name, amount, duration or moment
}

// Plant reads and validates a plant: from one file in any form, or from workbooks and CSV files that hold its sheets between them.
// A plant that needs a start and names none begins at start, or now if that is zero. The error is [plant.Faults].
func (u Upload) Plant(start time.Time) (*plant.Plant, Summary, error) {
	now := start.IsZero()
	if now {
		start = time.Now().Truncate(time.Minute)
	}
	b := u.open(operations)
	var p *plant.Plant
	switch {
	case len(b.Faults) > 0:
	case len(b.texts) == 0:
		p = b.plant(start)
	case len(u.Files) > 1:
		b.Fail(plant.Fault{File: b.texts[0].Name, Message: "a plant file stands alone; give it by itself, or give only workbooks and CSV files"})
	default:
		p = b.plantFile(b.texts[0], start)
	}
	if len(b.Faults) > 0 {
		return nil, b.summary(), b.Faults
	}
	if now && p.Start.Equal(start) {
		const message = "the plant names no start, so it starts now; give it one for a plan that does not depend on when it is made"
		b.Warn(plant.Fault{File: b.name, Message: message})
	}
	given := p.Objectives
	if len(u.Objectives) > 0 {
		p.Objectives = u.Objectives
	}
	for _, message := range withoutEffect(p) {
		b.Warn(plant.Fault{File: b.name, Message: message})
	}
	for _, w := range p.Warnings() {
		if w.File = b.name; len(b.tables) > 0 && len(b.sheets) > 0 {
			w = b.locate(w)
		}
		b.Warn(w)
	}
	summary := b.summary()
	summary.Objectives = given
	return p, summary, nil
}

// open returns a builder with the upload's sheets and its profile. A .txt file is a table if it has the header of the main kind.
func (u Upload) open(main *kind) *builder {
	b := newBuilder(u.Name)
	if len(u.Files) == 0 {
		b.Fail(plant.Fault{File: u.Name, Message: "there is no file; give one"})
		return b
	}
	if b.name == "" {
		b.name = u.Files[0].Name
	}
	var budget table.Budget
	for _, f := range u.Files {
		sheets, isTable, err := sheetsOf(f, &budget)
		if extension(f.Name) == ".txt" && len(u.Profile.Content) == 0 && (err != nil || !main.resembles(sheets[0])) {
			isTable = false
		}
		switch {
		case !isTable:
			b.texts = append(b.texts, f)
		case err != nil:
			b.Fail(plant.Fault{File: f.Name, Message: err.Error()})
		case (len(u.Files) > 1 || u.Name != "") && !slices.ContainsFunc(sheets, hasLines):
			b.Warn(plant.Fault{File: f.Name, Message: "the file is empty; if it should not be, export it again"})
		default:
			b.sheets = append(b.sheets, slices.DeleteFunc(sheets, func(s *table.Sheet) bool { return !hasLines(s) })...)
		}
	}
	b.key = headerKey(b.sheets)
	file := u.Profile
	if len(file.Content) == 0 && u.Recall != nil && b.key != "" {
		file = File{Name: "the remembered profile", Content: u.Recall(b.key)}
	}
	switch {
	case len(file.Content) == 0:
	case len(b.texts) == len(u.Files):
		b.Warn(plant.Fault{File: file.Name, Message: "the profile is not used, since no file is a workbook or a table"})
	default:
		b.profile = readProfile(file, b.Report)
	}
	return b
}

func hasLines(s *table.Sheet) bool { return len(s.Lines) > 0 }

// zipMark is how an .xlsx file begins.
const zipMark = "PK\x03\x04"

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

func isCSV(name string) bool { return extension(name) == ".csv" || extension(name) == ".tsv" }

// sheetsOf returns the sheets of a file that is a workbook or a table. Excel saves a table of Unicode text as .txt.
func sheetsOf(f File, budget *table.Budget) (sheets []*table.Sheet, isTable bool, err error) {
	switch ext := extension(f.Name); {
	case slices.Contains([]string{".json", ".yaml", ".yml", ".fjs"}, ext):
		return nil, false, nil
	case isCSV(f.Name) || ext == ".txt":
		sheet, err := table.ReadCSV(bytes.NewReader(f.Content), f.Name, budget)
		return []*table.Sheet{sheet}, true, err
	case !bytes.HasPrefix(f.Content, []byte(zipMark)) && !strings.HasPrefix(ext, ".xls"):
		return nil, false, nil
	case len(f.Content) == 0:
		return nil, true, nil
	}
	sheets, err = table.ReadWorkbook(f.Content, f.Name, budget)
	return sheets, true, err
}

// headerKey returns a digest of the headers of some sheets, whatever their names, number, order and letter case.
func headerKey(sheets []*table.Sheet) string {
	if len(sheets) == 0 {
		return ""
	}
	var headers []string
	for _, s := range sheets {
		titles := s.Titles()
		for i := range titles {
			titles[i] = table.Fold(titles[i])
		}
		slices.Sort(titles)
		headers = append(headers, strings.TrimLeft(strings.Join(titles, ","), ","))
	}
	slices.Sort(headers)
	sum := sha256.Sum256(fmt.Append(nil, slices.Compact(headers)))
	return hex.EncodeToString(sum[:12])
}

func (b *builder) summary() Summary {
	s := Summary{Key: b.key, Skipped: b.Skipped, Warnings: b.Warnings}
	if b.profile != nil {
		s.Profile = b.profile.json
	}
	names := make([]string, len(kinds))
	for i, k := range kinds {
		names[i] = k.name()
	}
	for _, sheet := range b.sheets {
		ways := b.readAs[sheet]
		if len(ways) == 0 {
			ways = []use{{}}
		}
		for _, u := range ways {
			t := Table{File: sheet.File, Sheet: sheet.Name, Kinds: names, Entry: u.entry}
			if u.Table == nil {
				u.Table = sheet.Table(nil, b.Report)
			}
			for _, h := range u.Headers() {
				t.Headers = append(t.Headers, Header(h))
			}
			if u.kind != nil {
				t.As = u.kind.name()
				for _, c := range u.kind.columns {
					t.Columns = append(t.Columns, Column{Name: c.name, Doc: c.doc, Kind: c.holds().String()})
				}
			}
			s.Tables = append(s.Tables, t)
		}
	}
	return s
}
