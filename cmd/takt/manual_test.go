package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestManualRuns runs the pages that need no server as scripts. A block with a file name after its language is that file.
// A console block is run, and where it shows output, that must be the whole output. Output with a colon after the file's name is a fault.
func TestManualRuns(t *testing.T) {
	dir := t.TempDir()
	for _, page := range []string{"repairs", "plant-file", "spreadsheets", "profiles", "shop-rules", "materials"} {
		text, err := os.ReadFile("../../docs/" + page + ".md")
		if err != nil {
			t.Fatal(err)
		}
		var script, files strings.Builder
		for i, block := range regexp.MustCompile("(?s)```(\\w+) ?(\\S*)\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
			if block[1] != "console" {
				if block[2] != "" {
					fmt.Fprintf(&files, "-- %s --\n%s", block[2], block[3])
				}
				continue
			}
			for k, run := range strings.Split(block[3], "$ ")[1:] {
				command, output, _ := strings.Cut(run, "\n")
				verb, stream := "exec", "stdout"
				if regexp.MustCompile(`^\S+:`).MatchString(output) {
					verb, stream = "! exec", "stderr"
				}
				fmt.Fprintln(&script, verb, command)
				if output != "" {
					fmt.Fprintf(&script, "cmp %s want-%d-%d\n", stream, i, k)
					fmt.Fprintf(&files, "-- want-%d-%d --\n%s", i, k, output)
				}
			}
		}
		if script.Len() == 0 {
			t.Errorf("%s has no commands", page)
		}
		if err := os.WriteFile(filepath.Join(dir, page+".txtar"), []byte(script.String()+files.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	testscript.Run(t, testscript.Params{Dir: dir, Setup: func(env *testscript.Env) error {
		return os.CopyFS(filepath.Join(env.WorkDir, "configs"), os.DirFS("../../configs"))
	}})
}

// TestManualIsTrue checks that every takt command line in the manual would be understood, and that every link leads somewhere.
func TestManualIsTrue(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	commands, links := 0, 0
	for _, page := range append(pages, "../../README.md") {
		data, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		text := strings.ReplaceAll(string(data), "\\\n", " ")
		for _, block := range regexp.MustCompile("(?s)```(?:sh|console)\n(.*?)```").FindAllStringSubmatch(text, -1) {
			for _, line := range regexp.MustCompile(`(?m)^(?:\$ )?takt ([^#|>&<\n]*)`).FindAllStringSubmatch(block[1], -1) {
				commands++
				cmd, args, err := newRoot().Find(strings.Fields(line[1]))
				if err == nil {
					cmd.InitDefaultHelpFlag()
					err = cmd.ParseFlags(args)
				}
				if err != nil {
					t.Errorf("%s: takt %s: %v", page, line[1], err)
				}
			}
		}
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[#)]`).FindAllStringSubmatch(text, -1) {
			links++
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s links to %s, which is not there", page, link[1])
			}
		}
	}
	if commands == 0 || links == 0 {
		t.Errorf("found %d commands and %d links", commands, links)
	}
}
