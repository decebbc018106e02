package sheets

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"strings"
	"testing"
	"time"
)

// sound requires a valid plant, or else faults.
func sound(t *testing.T, got outcome) {
	if strings.HasPrefix(got.faults, "not a list") || got.faults == "" && got.Validate() != nil {
		t.Errorf("got %s%s", got.json, got.faults)
	}
}

func FuzzTable(f *testing.F) {
	f.Add(cleanTable)
	f.Add("Plan\norder;product;seq;step;site;machine;time (h);after;meta\nA;p;1;cut;s;saw;1,5;B;{}\n;p;;cut;;saw;1:30\n")
	f.Fuzz(func(t *testing.T, text string) { sound(t, readText("t.csv", text)) })
}

// FuzzSheets changes the sheets of the template, and those of a frePPLe workbook.
func FuzzSheets(f *testing.F) {
	sheets, _ := toSheets(readFile(f, "testdata/template.yaml"))
	var template string
	for _, s := range sheets {
		template += "== " + s.Name + "\n" + string(s.CSV(time.DateTime))
	}
	f.Add(template)
	f.Add(chairs(f))
	f.Fuzz(func(t *testing.T, files string) { sound(t, readSheets(files)) })
}

// FuzzWorkbook changes the parts of a workbook, since changes to the packed file only break its checksums.
func FuzzWorkbook(f *testing.F) {
	original := typedBook(f, unedited)
	archive, _ := zip.NewReader(strings.NewReader(original), int64(len(original)))
	for i, part := range archive.File {
		text, _ := fs.ReadFile(archive, part.Name)
		f.Add(uint8(i), text)
	}
	f.Fuzz(func(t *testing.T, changed uint8, text []byte) {
		var file bytes.Buffer
		w := zip.NewWriter(&file)
		for i, part := range archive.File {
			if i != int(changed)%len(archive.File) {
				_ = w.Copy(part)
			} else if out, err := w.CreateHeader(&zip.FileHeader{Name: part.Name}); err == nil {
				_, _ = out.Write(text)
			}
		}
		w.Close()
		sound(t, readText("w.xlsx", file.String()))
	})
}
