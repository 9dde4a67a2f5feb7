package main

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var fencedBlock = regexp.MustCompile("(?ms)^```(\\w+) ?(\\S*)\n(.*?)^```$")

// TestDocs follows the examples of a page in an empty folder. A fenced block
// with a name after its language is a file, which a command must have written if
// "=" comes before the name. A console block is commands, each after "$ ", with
// their output. With -update, what commands give is written anew.
func TestDocs(t *testing.T) {
	for _, page := range []string{"../README.md", "commands.md", "cdpp.md", "vle.md", "powerdevs.md", "import.md", "events.md", "export.md", "language.md", "devs-doc.md", "diagnostics.md", "tutorial.md", "tutorial-doc.md", "running.md", "study.md"} {
		t.Run(page, func(t *testing.T) {
			path, dir := filepath.Join("../../docs", page), t.TempDir()
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			followed := fencedBlock.ReplaceAllStringFunc(string(text), func(block string) string {
				match := fencedBlock.FindStringSubmatch(block)
				switch language, name, body := match[1], match[2], match[3]; {
				case strings.HasPrefix(name, "="):
					got, err := os.ReadFile(filepath.Join(dir, name[1:]))
					if err != nil || string(got) != body && !*update {
						t.Errorf("the page shows\n%s\nbut the file has\n%s%v", body, got, err)
					}
					return "```" + language + " " + name + "\n" + string(got) + "```"
				case name != "":
					file := filepath.Join(dir, name)
					if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, []byte(body), 0o666)); err != nil {
						t.Fatal(err)
					}
				case language == "console":
					got := transcript(t, dir, body)
					if got != body && !*update {
						t.Errorf("the page shows\n%s\nbut the commands give\n%s", body, got)
					}
					return "```console\n" + got + "```"
				}
				return block
			})
			if *update {
				if err := os.WriteFile(path, []byte(followed), 0o666); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

func TestDocsNameTheGoVersion(t *testing.T) {
	find := func(file, pattern string) string {
		text, err := os.ReadFile("../../" + file)
		match := regexp.MustCompile(pattern).FindSubmatch(text)
		if match == nil {
			t.Fatalf("%s names no version of Go (%v)", file, err)
		}
		return string(match[1])
	}
	want := find("go.mod", `(?m)^go (\S+)`)
	for _, page := range []string{"README.md", "docs/install.md"} {
		if got := find(page, `Go (\S+) or newer`); got != want {
			t.Errorf("%s asks for Go %s, and go.mod for %s", page, got, want)
		}
	}
	if image := find("docs/ci.md", `image: golang:(\S+)`); !strings.HasPrefix(want+".", image+".") {
		t.Errorf("the pipeline has Go %s, and go.mod asks for %s", image, want)
	}
}

func transcript(t *testing.T, dir, console string) string {
	var all strings.Builder
	for line := range strings.Lines(console) {
		if command, ok := strings.CutPrefix(line, "$ codevs "); ok {
			command, tail, _ := strings.Cut(command, " | tail -")
			cmd := codevsIn(dir, strings.Fields(command)...)
			output, err := cmd.CombinedOutput()
			if cmd.ProcessState == nil {
				t.Fatal(err)
			}
			lines := slices.Collect(strings.Lines(string(output)))
			if n, err := strconv.Atoi(strings.TrimSpace(tail)); err == nil {
				lines = lines[max(0, len(lines)-n):]
			}
			all.WriteString(line + strings.Join(lines, ""))
		}
	}
	return all.String()
}
