package view

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

func load(text string) *check.Snapshot {
	return check.Once(check.Input{Path: "a.devs", Syntax: syntax.Parse(source.NewFile("a.devs", text), nil), Package: "."})
}

func draw(text, name string) *Diagram {
	return Draw(load(text).Analyze(), check.Symbol{Package: ".", Name: name}, "")
}

// texts returns each example as one file, and each file of the checker's cases,
// which have every sort of fault.
func texts(t testing.TB) map[string]string {
	all := map[string]string{}
	examples, _ := filepath.Glob("../../testdata/examples/*/*.devs")
	cases, _ := filepath.Glob("../../testdata/cases/*.txt")
	for _, name := range append(examples, cases...) {
		raw, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		if filepath.Ext(name) == ".devs" {
			all[path.Base(filepath.ToSlash(filepath.Dir(name)))] += string(raw)
			continue
		}
		for _, c := range regexp.MustCompile(`(?m)^=== `).Split(string(raw), -1)[1:] {
			all[regexp.MustCompile(`.*`).FindString(c)] = regexp.MustCompile(`\A.*|(?m)^--- .*`).ReplaceAllString(c, "")
		}
	}
	if len(examples) == 0 || len(cases) == 0 {
		t.Fatal("no examples or no cases")
	}
	return all
}
