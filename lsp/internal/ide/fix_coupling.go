package ide

import (
	"maps"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/edit"
	"github.com/codevs-lang/codevs/model/instance"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

func (x *fixer) reverse() {
	s, ok := x.stmt.(*syntax.Coupling)
	if !ok || len(s.To) > 1 {
		return
	}
	from, to := s.From.Span(), s.To[0].Span()
	swap := x.here(source.Edit{Span: from.Shift(x.placed.Offset), Text: x.text(to)}, source.Edit{Span: to.Shift(x.placed.Offset), Text: x.text(from)})
	x.offerIf(func(after *check.Snapshot) bool { return x.lessens(after) && x.harmless(swap)(after) }, swap, "Reverse the coupling")
}

// dropCoupling removes a statement or target of either of the two couplings, if
// the other makes all that it made.
func (x *fixer) dropCoupling() {
	before, known := couplingsOf(x.a, x.sym)
	keepsAll := func(after *check.Snapshot) bool {
		now, _ := couplingsOf(after.Analyze(), x.sym)
		return x.lessens(after) && maps.Equal(before, now)
	}
	places := []source.Location{x.fault.Location}
	if len(x.fault.Related) > 0 && x.fault.Related[0].File == x.file.Source {
		places = append(places, x.fault.Related[0].Location)
	}
	offered := len(x.actions)
	for _, at := range places {
		s, ok := innermost(x.placed.Decl, at.Span.Start-x.placed.Offset).(*syntax.Coupling)
		if !ok || !known {
			continue
		}
		var targets []source.Span
		for _, path := range s.To {
			targets = append(targets, path.Span().Shift(x.placed.Offset))
		}
		drops := []source.Edit{edit.Drop(x.file.Source, s.Span().Shift(x.placed.Offset))}
		for i := len(targets) - 1; i >= 0 && len(targets) > 1; i-- {
			drops = append(drops, edit.DropItem(targets, i))
		}
		for i := 0; i < min(len(drops), mostChoices) && len(x.actions) == offered; i++ {
			x.offerIf(keepsAll, x.here(drops[i]), "Remove the duplicate coupling")
		}
	}
}

// couplingsOf returns those of a model under its defaults, unless they are too many.
func couplingsOf(a *check.Analysis, sym check.Symbol) (all map[instance.Coupling]bool, known bool) {
	const most = 100_000
	root, err := instance.Root(a, sym)
	if err != nil {
		return nil, false
	}
	all, n := map[instance.Coupling]bool{}, 0
	for c := range root.Couplings() {
		if c.Kind == check.DOCCoupling {
			c.From, c.To = min(c.From, c.To), max(c.From, c.To)
		}
		if all[c], n = true, n+1; n > most {
			return nil, false
		}
	}
	return all, true
}

// addMapping offers hosts for the system's first application that has none. The
// checker's completion knows which there are.
func (x *fixer) addMapping() {
	system := x.a.Root(x.sym)
	if system == nil || system.Model.Kind != syntax.System || x.stmt != nil {
		return
	}
	app := firstUnmapped(system)
	origin := x.snap.Declaration(x.sym)
	unfinished := x.addTo(origin, "map", "map "+app+" -> "+check.Cursor)
	if app == "" || unfinished == nil {
		return
	}
	trial := x.trials.try(unfinished)
	_, want := trial.Expect(check.Query{Origin: trial.Declaration(x.sym), Wanted: func(string) bool { return true }, Most: mostItems})
	for _, host := range want.Ends[:min(len(want.Ends), mostChoices)] {
		line := "map " + app + " -> " + host.Text
		x.offer(x.addTo(origin, "map", line), "Add `%s`", line)
	}
}

// firstUnmapped returns an application's path, with [*] if its whole array lacks hosts.
func firstUnmapped(system *check.Binding) string {
	mapped, touched := map[check.Spot]bool{}, map[int]bool{}
	for run := range system.Runs() {
		for app := range run.Pairs() {
			if run.Kind == check.Mapping {
				mapped[app.Spots[1]], touched[app.Spots[1].Part] = true, true
			}
		}
	}
	for layer := range system.Spots() {
		sw := system.Element(layer)
		if sw == nil || sw.Model.Kind != syntax.Software {
			continue
		}
		for app := range sw.Spots() {
			if !mapped[app] {
				return system.Written(layer, false) + "." + sw.Written(app, !touched[app.Part])
			}
		}
	}
	return ""
}

// A socket is a port as a coupling of one model would name it.
type socket struct {
	part int // -1 for self
	text string
	port *check.Object
}

// coupleByName couples each target that has no coupling yet to the sources of its name.
func (x *fixer) coupleByName() {
	if x.placed.Decl.Kind != syntax.Coupled || x.placed.Decl.Broken {
		return
	}
	lines := sameNames(x.sockets())
	// Drop the lines that the rules refuse, such as arrays of different sizes.
	origin := x.snap.Declaration(x.sym)
	changes := func() edit.Changes { return x.addTo(origin, "coupling", strings.Join(lines, "\n")) }
	if len(lines) == 0 || changes() == nil {
		return
	}
	for _, d := range x.trials.try(changes()).Diagnostics(x.path) {
		if d.Severity == source.Error {
			lines = slices.DeleteFunc(lines, func(line string) bool { return line == d.File.Slice(d.Span) })
		}
	}
	if len(lines) > 0 {
		x.offer(changes(), "Couple the ports that have the same name")
	}
}

// sameNames returns the first couplings from sources to targets that have one name, and types that fit.
func sameNames(sources map[string][]socket, targets []socket) (lines []string) {
	fitting := map[*check.Object][]socket{} // the parts of one model share their ports
	for _, to := range targets {
		if _, known := fitting[to.port]; !known {
			fitting[to.port] = slices.DeleteFunc(slices.Clone(sources[to.port.Name]), func(from socket) bool {
				return from.port.Type == ir.Invalid || !from.port.Type.Fits(to.port.Type)
			})
		}
		for _, from := range fitting[to.port] {
			if from.part != to.part {
				lines = append(lines, from.text+" -> "+to.text)
			}
			if len(lines) == mostItems {
				return lines
			}
		}
	}
	return lines
}

// sockets returns the sources by name, and the targets that no coupling reaches,
// of what all of the model's aspects share.
func (x *fixer) sockets() (sources map[string][]socket, targets []socket) {
	type end struct {
		part *check.Part
		port string
	}
	layouts, reached, shared := x.a.Body(x.sym).Layouts, map[end]bool{}, map[*check.Part]int{}
	for _, layout := range layouts {
		for _, part := range layout.Parts.List {
			shared[part]++
		}
		for _, link := range check.Links(layout.Wires) {
			to := end{port: link.To.Port}
			if len(link.To.Hops) > 0 {
				to.part = layout.Parts.List[link.To.Hops[0].Part]
			}
			reached[to] = true
		}
	}
	sources = map[string][]socket{}
	add := func(i int, part *check.Part, prefix string, m *check.Model) {
		for _, port := range m.Ports(part != nil).List {
			sources[port.Name] = append(sources[port.Name], socket{i, prefix + syntax.Quote(port.Name), port})
		}
		for _, port := range m.Ports(part == nil).List {
			if !reached[end{part, port.Name}] {
				targets = append(targets, socket{i, prefix + syntax.Quote(port.Name), port})
			}
		}
	}
	for i, part := range layouts[0].Parts.List {
		if m := x.a.Model(part.Model); m != nil && shared[part] == len(layouts) {
			add(i, part, syntax.Quote(part.Name)+pick(part.Count == nil, ".", "[*]."), m)
		}
	}
	add(-1, nil, "self.", x.a.Model(x.sym))
	return sources, targets
}
