package view

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codevs-lang/codevs/model/source"

	"github.com/codevs-lang/codevs/model/check"
)

var update = flag.Bool("update", false, "rewrite the diagrams in docs")

// The pictures in the docs are the golden files.
func TestPictures(t *testing.T) {
	for _, c := range [][2]string{{"aircraft", "Aircraft"}, {"search", "Spread"}, {"queueing", "Server"}} {
		path, got := "../../docs/images/"+strings.ToLower(c[1])+".svg", draw(texts(t)[c[0]], c[1]).SVG()
		if *update {
			if err := os.WriteFile(path, got, 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if want, _ := os.ReadFile(path); !bytes.Equal(got, want) {
			t.Errorf("%s is out of date; look at it after running with -update", path)
		}
	}
}

func (d *Diagram) find(t *testing.T, id string) *Item {
	t.Helper()
	i := slices.IndexFunc(d.Items, func(item *Item) bool { return item.ID == id })
	if i < 0 {
		t.Fatalf("there is no %s", id)
	}
	return d.Items[i]
}

const farm = `
abstract Base { in x: int; out y }
atomic P is Base { }
atomic Bad { in x: Nothing }
coupled Farm {
  param n = 2
  in job, idle
  part a: Base
  part b: P[n + 1]
  part c: Bad
  self.job -> a.x where value != 1 as 2
  a.y -> b[0].x, b[1].x
  b[n].y -> a.x
  b[7].y -> c.x
  a.z -> b[2].x
}
instance I of Farm { choose a = P; set n = 4 }`

func TestPartsStandOnTheDiagonal(t *testing.T) {
	d := draw(farm, "Farm")
	a, b := d.find(t, "part:a").shapes[0], d.find(t, "part:b").shapes[2]
	if b.x <= a.x+a.w || b.y <= a.y+a.h {
		t.Errorf("%v is not below and right of %v", b, a)
	}
	if forward := d.find(t, "coupling:a.y -> b[0].x").route; forward[1].y >= b.y || forward[1].x <= a.x+a.w {
		t.Errorf("a forward coupling runs %v", forward)
	}
	if back := d.find(t, "coupling:b[n].y -> a.x").route; back[3].y <= b.y+b.h || back[3].x >= a.x {
		t.Errorf("a feedback runs %v", back)
	}
}

func TestWhatItemsSay(t *testing.T) {
	d, pruned := draw(farm, "Farm"), draw(farm, "I")
	labels := func(item *Item) (texts []string) {
		for _, l := range item.labels {
			texts = append(texts, l.text)
		}
		return texts
	}
	for _, c := range [][2]any{
		{labels(d.find(t, "part:b")), []string{"b", "P", "×3"}},
		{labels(pruned.find(t, "part:b")), []string{"b", "P", "×5"}},
		{labels(pruned.find(t, "part:a")), []string{"a", "P"}},
		{d.find(t, "target:a.x").title, []string{"in x: int"}},
		{d.find(t, "source:b[*].y").End, "b[*].y"},
		{d.find(t, "coupling:self.job -> a.x").title, []string{"self.job -> a.x where value != 1 as 2"}},
		{d.find(t, "coupling:a.y -> b[0].x").title, []string{"a.y -> b[0].x", "a.y -> b[1].x"}},
		{d.find(t, "coupling:b[7].y -> c.x").worst, source.Error},
		{d.find(t, "coupling:b[n].y -> a.x").worst, source.Severity(0)},
		{d.find(t, "part:a").worst, source.Error}, // it has no port z
		{d.find(t, "part:c").worst, source.Error}, // its model has a fault
		{d.find(t, "model:Farm").worst, source.Severity(0)},
		{bytes.Count(d.SVG(), []byte("hollow")), 1}, // idle
	} {
		if diff := cmp.Diff(c[1], c[0]); diff != "" {
			t.Error(diff)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	d := draw("atomic `<script>&\x01` { in `\"/><a` }\ncoupled C { part `]]>`: `<script>&\x01` }", "C")
	if err := faultOfLayout(d); err != nil {
		t.Error(err)
	}
	if svg := string(d.SVG()); strings.Contains(svg, "<script") || strings.Contains(svg, "<a") || !strings.Contains(svg, "&lt;script&gt;&amp;") {
		t.Error(svg)
	}
}

func TestADiagramOfTooManyPortsSaysSo(t *testing.T) {
	var ports, parts []string
	for i := range 1000 {
		ports, parts = append(ports, fmt.Sprint("x", i)), append(parts, fmt.Sprint("p", i))
	}
	text := fmt.Sprintf("atomic A { in %s }\ncoupled Top { part %s: A }", strings.Join(ports, ", "), strings.Join(parts, ", "))
	if svg := string(draw(text, "Top").SVG()); !strings.Contains(svg, "too many to draw") || len(svg) > 10_000 {
		t.Errorf("the picture has %d bytes: %.2000s", len(svg), svg)
	}
}

func TestLayoutEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	snap, top := load("atomic A { }\ncoupled Top { part a: A }").WithContext(ctx), check.Symbol{Package: ".", Name: "Top"}
	if Draw(snap.Analyze(), top, "") == nil {
		t.Error("nothing was drawn before the end")
	}
	cancel()
	if Draw(snap.Analyze(), top, "") != nil {
		t.Error("the layout went on")
	}
}
