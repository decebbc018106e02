package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// layers says what each folder, with all below it, may import of ours beside itself: those folders and all below them.
// The first match counts.
var layers = []struct {
	folder string
	may    []string
}{
	{"internal/base", nil},
	{"twin/plant", []string{"internal/base"}},
	{"twin/reading", []string{"internal/base", "twin/plant"}},
	{"internal/core", []string{"internal/base", "twin/plant"}},
	{"twin/store", []string{"internal/base", "twin"}},
	{"twin", []string{"internal/base", "internal/core"}},
	{"ingest", []string{"internal/base", "twin/plant", "twin/reading"}},
	{"simulators", []string{"internal/base", "twin/plant", "twin/reading"}},
	{"solvers", []string{"internal/base", "internal/core", "twin/plant"}},
	{"reschedule", []string{"internal/base", "internal/core", "twin", "solvers"}},
	{"internal/analysis", []string{"internal/base", "internal/core", "twin", "solvers", "reschedule"}},
	{"internal/messaging", []string{"internal/base", "twin", "ingest", "solvers", "reschedule", "internal/service/auth", "internal/service/settings"}},
	{"internal/service", []string{"internal/base", "internal/core", "internal/analysis", "internal/messaging", "twin", "ingest", "solvers", "reschedule", "configs"}},
}

// pure folders touch no broker, network or database.
var pure = []string{"twin", "internal/core", "solvers", "reschedule"}

func within(name, folder string) bool { return name == folder || strings.HasPrefix(name, folder+"/") }

func forbidden(from, imported string) bool {
	ours, isOurs := strings.CutPrefix(imported, "takt/")
	if !isOurs {
		plumbing := imported == "net" || imported == "net/http" || strings.Contains(imported, "nats-io") || strings.Contains(imported, "paho")
		isPure := slices.ContainsFunc(pure, func(folder string) bool { return within(from, folder) })
		return plumbing && isPure || strings.Contains(imported, "bbolt") && from != "twin/store"
	}
	if ours == "twin/store" {
		return !within(from, "internal/service/serve")
	}
	for _, layer := range layers {
		if within(from, layer.folder) {
			return !within(ours, layer.folder) && !slices.ContainsFunc(layer.may, func(folder string) bool { return within(ours, folder) })
		}
	}
	return false
}

func TestImportRules(t *testing.T) {
	if !forbidden("solvers/internal/shop", "takt/twin") || !forbidden("twin", "net/http") || !forbidden("internal/service/api", "takt/twin/store") {
		t.Fatal("the rules forbid too little")
	}
	for name, file := range sourceFiles(t) {
		for _, spec := range file.Imports {
			if imported, _ := strconv.Unquote(spec.Path.Value); forbidden(path.Dir(name), imported) {
				t.Errorf("%s imports %s; see docs/architecture.md", name, imported)
			}
		}
	}
}

// sourceFiles returns the module's Go files but for its tests, by their paths from its root.
func sourceFiles(t *testing.T) map[string]*ast.File {
	files := map[string]*ast.File{}
	err := fs.WalkDir(os.DirFS("../.."), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && name != "." && (entry.Name() == "node_modules" || entry.Name()[0] == '.') {
			return fs.SkipDir
		}
		if err == nil && strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") {
			files[name], err = parser.ParseFile(token.NewFileSet(), "../../"+name, nil, parser.SkipObjectResolution)
		}
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("read %d files: %v", len(files), err)
	}
	return files
}
