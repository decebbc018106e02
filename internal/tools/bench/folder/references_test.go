package folder

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestReferencesAsPeopleTypeThem(t *testing.T) {
	read := func(text string) (map[string]reference, error) {
		s := Settings{Dir: t.TempDir()}
		if err := os.WriteFile(filepath.Join(s.Dir, "best.csv"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return s.readReferences()
	}
	got, err := read("Best, Instance, Source\r8.5, S\xe4ge , optimum\r")
	if r := got["Säge"]; err != nil || r.value == nil || *r.value != 8.5 || r.source != "optimum" {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := read("best,name\n1,a\n"); err == nil || !strings.Contains(err.Error(), "add a column instance") {
		t.Errorf("names that are not first give %v", err)
	}
	if _, err := read("instance,best\na,1\na,2\n"); err == nil || !strings.Contains(err.Error(), `row 3: "a" is repeated`) {
		t.Errorf("a repeated instance gives %v", err)
	}
}
