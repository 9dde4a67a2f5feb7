package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/codevs-lang/codevs/model/source"
)

func TestUsersTextStaysText(t *testing.T) {
	dir := t.TempDir()
	model := "coupled C { part a: `\x1b[2J\u202e%0A::error::[x](y)` }"
	if err := os.WriteFile(filepath.Join(dir, "a.devs"), []byte(model), 0o666); err != nil {
		t.Fatal(err)
	}
	found, err := findFaults([]string{dir}, t.Output())
	if err != nil {
		t.Fatal(err)
	}
	for format, want := range map[string]string{"text": "%0A::error::", "github": "%250A::error::", "sarif": `\\[x\\](y)`} {
		var out strings.Builder
		if err := found.write(&out, format); err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(out.String(), want) {
			t.Errorf("%s lacks %q:\n%s", format, want, out.String())
		}
		if format != "sarif" && strings.ContainsFunc(out.String(), func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
			t.Errorf("%s holds a control character: %q", format, out.String())
		}
	}
}

func TestExcerptOfALongLine(t *testing.T) {
	padding := strings.Repeat("日", 5000)
	file := source.NewFile("a.devs", "first\n"+padding+"fault"+padding+"\nlast")
	at := strings.Index(file.Text, "fault")
	before, marked, after := excerpt(source.Location{File: file, Span: source.Span{Start: at, End: at + len("fault")}})
	if line := before + marked + after; marked != "fault" || len(line) > 300 || !utf8.ValidString(line) || strings.ContainsRune(line, utf8.RuneError) {
		t.Errorf("got %q, %q, %q", before, marked, after)
	}
}

func TestSARIFMessageHasNoPlaceholder(t *testing.T) {
	if got, want := sarifMessage("found `{0}`")["text"], "found `{{0}}`"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
