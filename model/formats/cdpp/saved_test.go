package cdpp_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/codevs-lang/codevs/model/formats/cdpp"
	"github.com/codevs-lang/codevs/model/project"
	"github.com/codevs-lang/codevs/model/source"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "[top]\ncomponents : cola@Queue % señal\nin : job\nlink : job in@cola\n"
	wide := []byte{0xFF, 0xFE}
	for _, unit := range utf16.Encode([]rune(clean)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, text := range map[string]string{
		"bom.ma":     "\uFEFF" + clean,
		"utf16.ma":   string(wide),
		"crlf.ma":    strings.ReplaceAll(clean, "\n", " \r\n"),
		"cr.ma":      strings.ReplaceAll(clean, "\n", "\r"),
		"cp1252.ma":  strings.ReplaceAll(clean, "ñ", "\xF1"),
		"a (2).MA":   clean,
		"unended.ma": strings.TrimSpace(clean),
	} {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		p, err := project.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		snapshot, _ := p.Check()
		atomics, links := counts(snapshot.File(project.Key(path)))
		if faults := codes(snapshot.Diagnostics(project.Key(path)), source.Error); atomics != "1" || links != "1" || faults != "-" {
			t.Errorf("%s: %s atomics, %s links, errors %s", name, atomics, links, faults)
		}
	}
}

func BenchmarkLarge(b *testing.B) {
	for name, step := range map[string]string{"wide": "components : a%[1]d@Q\nlink : out@a%[1]d done\n", "deep": "components : a%[1]d\n[a%[1]d]\n"} {
		var text strings.Builder
		text.WriteString("[top]\nout : done\n")
		for i := range 100_000 {
			fmt.Fprintf(&text, step, i)
		}
		b.Run(name+"/read", func(b *testing.B) {
			for b.Loop() {
				cdpp.Parse(source.NewFile("a.ma", text.String()), nil)
			}
		})
		b.Run(name+"/check", func(b *testing.B) {
			for b.Loop() {
				diagnose(parse(text.String()))
			}
		})
	}
}
