package main

import (
	"flag"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const promisesFile = "testdata/promises.txt"

var promise = flag.Bool("promise", false, "add what is new to "+promisesFile)

// Programs are written against takt's exported names, commands and flags. The file lists them, and only ever grows.
func TestPromisesAreKept(t *testing.T) {
	offered := commandLines(newRoot())
	for name, file := range sourceFiles(t) {
		if file.Name.Name != "main" && !strings.Contains(name, "internal/") {
			for _, line := range exportedLines(file) {
				if !strings.Contains(line, "engine.") { // no other module can make an argument of an internal type
					offered = append(offered, path.Dir(name)+": "+line)
				}
			}
		}
	}
	text, err := os.ReadFile(promisesFile)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range promised {
		if !slices.Contains(offered, line) {
			t.Errorf("gone or changed, which breaks programs that use it: %s", line)
		}
	}
	if *promise {
		all := slices.Compact(slices.Sorted(slices.Values(append(promised, offered...))))
		if err := os.WriteFile(promisesFile, []byte(strings.Join(all, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range offered {
		if !slices.Contains(promised, line) {
			t.Errorf("new; if it is to stay for good, run this test with -promise: %s", line)
		}
	}
}

func commandLines(cmd *cobra.Command) []string {
	lines := []string{cmd.CommandPath()}
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) { lines = append(lines, cmd.CommandPath()+" --"+f.Name) })
	for _, below := range cmd.Commands() {
		lines = append(lines, commandLines(below)...)
	}
	return lines
}

// exportedLines returns a line for each exported name of a file, without the names of parameters.
func exportedLines(file *ast.File) []string {
	var lines []string
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			receiver := fieldTypes(decl.Recv)
			if decl.Name.IsExported() && (receiver == "" || token.IsExported(strings.TrimPrefix(receiver, "*"))) {
				name := strings.TrimPrefix(receiver+"."+decl.Name.Name, ".")
				lines = append(lines, fmt.Sprintf("func %s(%s) (%s)", name, fieldTypes(decl.Type.Params), fieldTypes(decl.Type.Results)))
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				lines = append(lines, specLines(decl.Tok, spec)...)
			}
		}
	}
	return lines
}

func specLines(kind token.Token, spec ast.Spec) (lines []string) {
	switch spec := spec.(type) {
	case *ast.ValueSpec:
		for _, name := range spec.Names {
			if name.IsExported() {
				lines = append(lines, kind.String()+" "+name.Name)
			}
		}
	case *ast.TypeSpec:
		if !spec.Name.IsExported() {
			return nil
		}
		fields, isStruct := spec.Type.(*ast.StructType)
		if !isStruct {
			return []string{"type " + spec.Name.Name + " " + types.ExprString(spec.Type)}
		}
		lines = []string{"type " + spec.Name.Name + " struct"}
		for _, field := range fields.Fields.List {
			fieldType := types.ExprString(field.Type)
			if field.Names == nil && token.IsExported(fieldType[strings.LastIndexAny(fieldType, ".*")+1:]) {
				lines = append(lines, "type "+spec.Name.Name+" embeds "+fieldType)
			}
			for _, name := range field.Names {
				if name.IsExported() {
					lines = append(lines, "field "+spec.Name.Name+"."+name.Name+" "+fieldType)
				}
			}
		}
	}
	return lines
}

func fieldTypes(fields *ast.FieldList) string {
	if fields == nil {
		return ""
	}
	var list []string
	for _, field := range fields.List {
		list = append(list, slices.Repeat([]string{types.ExprString(field.Type)}, max(1, len(field.Names)))...)
	}
	return strings.Join(list, ", ")
}
