package undo

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/codevs-lang/codevs/collab/internal/ot"
	"github.com/codevs-lang/codevs/model/source"
)

type page struct {
	*testing.T
	Stack
	text string
	now  time.Time
}

func (p *page) apply(op ot.Op) bool {
	var err error
	if p.text, err = op.Apply(p.text); err != nil {
		p.Fatal(err)
	}
	return len(op) > 0
}

func (p *page) own(start, end int, text string) {
	op := ot.Replace(source.Span{Start: start, End: end}, text)
	p.Own(op, p.text, p.now)
	p.apply(op)
}

func (p *page) other(start, end int, text string) {
	op := ot.Replace(source.Span{Start: start, End: end}, text)
	p.Other(op)
	p.apply(op)
}

func (p *page) keys(text string) {
	for _, r := range text {
		p.own(len(p.text), len(p.text), string(r))
	}
}

func TestGroups(t *testing.T) {
	for name, c := range map[string]struct {
		edit func(*page)
		want []string
	}{
		"words":     {func(p *page) { p.keys("part a:\n  T") }, []string{"part a:", "part", ""}},
		"a pause":   {func(p *page) { p.keys("ab"); p.now = p.now.Add(pause); p.keys("cd") }, []string{"ab", ""}},
		"elsewhere": {func(p *page) { p.other(0, 0, "--"); p.keys("ab"); p.own(0, 0, "c") }, []string{"--ab", "--"}},
		"erasing":   {func(p *page) { p.keys("abc"); p.own(2, 3, ""); p.own(1, 2, "") }, []string{"abc", ""}},
		"a paste":   {func(p *page) { p.keys("a"); p.own(1, 1, "0123456789"); p.keys("b") }, []string{"a0123456789", "a", ""}},
		"an accent": {func(p *page) { p.keys("e"); p.own(0, 1, "é"); p.keys("t") }, []string{""}},
		"a colleague inside the word": {
			func(p *page) { p.keys("ab"); p.other(1, 1, "X"); p.keys("c") }, []string{"X"},
		},
		"a word that a colleague erased": {func(p *page) { p.keys("a b"); p.other(1, 3, "") }, []string{""}},
	} {
		p := &page{T: t}
		c.edit(p)
		var got []string
		for p.apply(p.Undo(p.text)) {
			got = append(got, p.text)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: undone through %q, want %q", name, got, c.want)
		}
	}
}

func TestUndoLeavesTheOthersText(t *testing.T) {
	for seed := range uint64(200) {
		random, p, theirs := rand.New(rand.NewPCG(seed, 0)), &page{T: t}, 0
		for range 60 {
			switch at := random.IntN(len(p.text) + 1); random.IntN(6) {
			case 0, 1:
				p.other(at, at, "X")
				theirs++
			case 2:
				p.apply(p.Undo(p.text))
			case 3:
				p.apply(p.Redo(p.text))
			default:
				p.own(at, at, "a")
			}
		}
		end, undone := p.text, 0
		for p.apply(p.Undo(p.text)) {
			undone++
		}
		if p.text != strings.Repeat("X", theirs) {
			t.Fatalf("seed %d: undoing all of %q left %q", seed, end, p.text)
		}
		for range undone {
			p.apply(p.Redo(p.text))
		}
		if p.text != end {
			t.Fatalf("seed %d: redoing gave %q, want %q", seed, p.text, end)
		}
	}
}
