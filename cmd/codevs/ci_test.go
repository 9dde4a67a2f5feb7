package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

const (
	soundModel  = "atomic Till { in pay }\n"
	looseModel  = "atomic Till {in pay}\n"
	faultyModel = "coupled Shop { part till: Tll }\n"
)

type workflowStep struct{ Run string }

// ciPage holds the YAML of docs/ci.md, in its order.
type ciPage struct {
	github struct {
		Jobs struct {
			Check struct{ Steps []workflowStep }
		}
	}
	scanning []workflowStep
	gitlab   struct {
		Models struct {
			Script    []string
			Artifacts struct{ Reports struct{ CodeQuality string } }
		}
	}
	preCommit struct {
		Repos []struct {
			Rev   string
			Hooks []hook
		}
	}
}

type hook struct {
	ID, Entry, Files string
	Args             []string
}

func readCIPage(t *testing.T) *ciPage {
	text, err := os.ReadFile("../../docs/ci.md")
	if err != nil {
		t.Fatal(err)
	}
	var page ciPage
	blocks := fencedBlock.FindAllSubmatch(text, -1)
	for i, into := range []any{&page.github, &page.scanning, &page.gitlab, &page.preCommit} {
		if err := yaml.Unmarshal(blocks[i][3], into); err != nil {
			t.Fatal(err)
		}
	}
	return &page
}

func commandsOf(steps []workflowStep) (commands []string) {
	for _, step := range steps {
		if step.Run != "" {
			commands = append(commands, step.Run)
		}
	}
	return commands
}

func writeModel(t *testing.T, dir, text string) {
	if err := os.WriteFile(filepath.Join(dir, "shop.devs"), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// TestPipelines follows the page: it installs this source tree from a git URL,
// and runs each pipeline's commands on good models and bad.
func TestPipelines(t *testing.T) {
	t.Parallel()
	page := readCIPage(t)
	github, gitlab := commandsOf(page.github.Jobs.Check.Steps), page.gitlab.Models.Script
	const installing = 2 // commands
	if !slices.Equal(github[:installing], gitlab[:installing]) {
		t.Fatal("the pipelines install in different ways, and only one is tried")
	}

	origin, bin, dir := t.TempDir(), t.TempDir(), t.TempDir()
	mustShell(t, "../..", `git init -q && git symbolic-ref HEAD refs/heads/main && git add -A
		git -c user.name=test -c user.email=test@example.org commit -qm Source && git tag v0.9.0`,
		"GIT_DIR="+origin, "GIT_WORK_TREE=.", "GIT_CONFIG_GLOBAL="+os.DevNull)
	env := []string{"URL=file://" + origin, "GOBIN=" + bin, "GOFLAGS=-buildvcs=true", "PATH=" + bin + ":" + os.Getenv("PATH")}
	mustShell(t, dir, strings.ReplaceAll(strings.Join(github[:installing], "\n"), "CODEVS-GIT-URL", `"$URL"`), env...)

	onGitHub, onGitLab := slices.Concat(commandsOf(page.scanning), github[installing:]), gitlab[installing:]
	for _, c := range []struct {
		commands    []string
		model, want string
		passes      bool
	}{
		{onGitHub, soundModel, "no errors in 1 file", true},
		{onGitHub, looseModel, "\nshop.devs\n", false},
		{onGitHub, faultyModel, "::error file=shop.devs,line=1,", false},
		{onGitLab, soundModel, "no errors in 1 file", true},
		{onGitLab, looseModel, "\nshop.devs\n", false},
		{onGitLab, faultyModel, "shop.devs:1:27: error:", false},
	} {
		writeModel(t, dir, c.model)
		if out, ok := shell(t, dir, strings.Join(c.commands, "\n"), env...); ok != c.passes || !strings.Contains(out, c.want) {
			t.Errorf("%q on %q: passed is %v, with\n%s", c.commands, c.model, ok, out)
		}
	}
	for _, report := range []string{"codevs.sarif", page.gitlab.Models.Artifacts.Reports.CodeQuality} {
		if text, err := os.ReadFile(filepath.Join(dir, report)); !json.Valid(text) || !strings.Contains(string(text), `"shop.devs"`) {
			t.Errorf("%s does not report the fault (%v):\n%s", report, err, text)
		}
	}
	tryInstalled(t, bin, "v0.9.0")
}

// TestHooks calls each hook as pre-commit does.
func TestHooks(t *testing.T) {
	text, err := os.ReadFile("../../.pre-commit-hooks.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var hooks []hook
	if err := yaml.Unmarshal(text, &hooks); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	writeModel(t, dir, soundModel)
	passes := func(use hook, changed, model string) bool {
		i := slices.IndexFunc(hooks, func(h hook) bool { return h.ID == use.ID })
		if i < 0 {
			t.Fatalf("no hook %s", use.ID)
		}
		if err := os.WriteFile(filepath.Join(dir, changed), []byte(model), 0o666); err != nil {
			t.Fatal(err)
		}
		command := append([]string{hooks[i].Entry}, use.Args...)
		if files := hooks[i].Files; files != "" {
			if !regexp.MustCompile(files).MatchString(changed) {
				return true
			}
			command = append(command, changed)
		}
		_, ok := shell(t, dir, strings.Join(command, " "))
		return ok
	}

	uses := readCIPage(t).preCommit.Repos[0].Hooks
	check, format, checkFiles := uses[0], uses[1], hook{ID: "codevs-check-files"}
	for _, c := range []struct {
		use            hook
		changed, model string
		passes         bool
	}{
		{format, "shop.devs", looseModel, false},
		{format, "shop.devs", soundModel, true},
		{check, "row.devs", "coupled Row { part till: Till }\n", true},
		{check, "shop.devs", "atomic Desk { }\n", false}, // Row has lost its part
		{checkFiles, "shop.devs", soundModel, true},
		{checkFiles, "row.devs", "coupled Row { part tills: Till[2] }\n", true},
		{checkFiles, "row.devs", faultyModel, false},
		{checkFiles, "OLD.MA", "[top]\nlink : a b\n", false},
		{checkFiles, "old.vpz", "<vle_project>", false},
		{checkFiles, "old.pdm", "Coupled {", false},
		{checkFiles, "notes.md", "Coupled {", true},
	} {
		if got := passes(c.use, c.changed, c.model); got != c.passes {
			t.Errorf("%s on %s with %q: passed is %v", c.use.ID, c.changed, c.model, got)
		}
	}
}

func TestHooksArePinned(t *testing.T) {
	if rev := readCIPage(t).preCommit.Repos[0].Rev; !regexp.MustCompile(`^([0-9a-f]{40}|v\d+\.\d+\.\d+)$`).MatchString(rev) {
		t.Errorf("the recipe names %q, which is no commit or release", rev)
	}
}

func TestGitLabFingerprints(t *testing.T) {
	dir := t.TempDir()
	fingerprints := func(model string) (all []string) {
		writeModel(t, dir, model)
		out, _ := shell(t, dir, "codevs check --format gitlab")
		var issues []struct{ Fingerprint string }
		if err := json.Unmarshal([]byte(out), &issues); err != nil {
			t.Fatal(err)
		}
		for _, issue := range issues {
			all = append(all, issue.Fingerprint)
		}
		return all
	}
	const twice = "coupled A { part p: Missing }\ncoupled B { part p: Missing }\n"
	before, after := fingerprints(twice), fingerprints("// Moved down.\n"+twice)
	if len(before) != 2 || before[0] == before[1] || !slices.Equal(before, after) {
		t.Errorf("two equal faults have %q, and a line lower %q", before, after)
	}
}
