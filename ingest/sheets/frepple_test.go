package sheets

import (
	"os"
	"strings"
	"testing"
)

// readSheets reads sheets that are given as "== name" lines, each followed by its CSV text.
func readSheets(files string) outcome {
	u := upload(files)
	p, summary, err := u.Plant(start)
	return outcomeOf(p, summary.Notes(), err)
}

// upload returns files that are given as "== name" lines, each followed by its text. One is the profile, if it has that name.
// A name with no extension is that of a CSV file.
func upload(files string) Upload {
	u := Upload{Name: "book"}
	for _, file := range strings.Split(files, "== ")[1:] {
		switch name, text, _ := strings.Cut(file, "\n"); {
		case name == "profile":
			u.Profile = File{Name: "profile.yaml", Content: []byte(text)}
		case strings.Contains(name, "."):
			u.Files = append(u.Files, File{Name: name, Content: []byte(text)})
		default:
			u.Files = append(u.Files, File{Name: name + ".csv", Content: []byte(text)})
		}
	}
	return u
}

// chairs returns the sheets of a workbook in frePPLe's layout.
func chairs(t testing.TB) string {
	text, err := os.ReadFile("internal/frepple/testdata/chairs.txt")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestFreppleIsKnownByItsSheets(t *testing.T) {
	got := readSheets(chairs(t))
	holds(t, got.json+got.faults, `"objective":"tardiness"`, `"uses":[{"item":"leg","per_unit":4}]`)
}

func TestFreppleInAnotherLanguage(t *testing.T) {
	french := strings.NewReplacer("== sales order", "== commande client", "== operation\n", "== opération\n", "== parameter", "== paramètre")
	holds(t, readSheets(french.Replace(chairs(t))).faults, "set frePPLe's language to English")
}
