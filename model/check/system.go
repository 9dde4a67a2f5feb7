package check

import (
	"fmt"
	"iter"
	"slices"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// warn reports a fault of the model as a whole.
func (b *Binding) warn(code source.Code, format string, args ...any) {
	b.errorf(code, b.Model.Place, b.Model.Place.Span, format, args...)
}

// countParts finds a part too many, or one too few, in a DOC model.
func (j *judge) countParts() {
	m := j.Model
	var missing []string
	for _, kind := range Needs(m.Kind) {
		n, unknown := 0, false
		for i, part := range j.Layout.Parts.List {
			if part.Kind != kind {
				continue
			}
			unknown = unknown || j.Counts[i] < 0
			if n += max(j.Counts[i], 0); n > 1 && j.Counts[i] > 0 && m.Kind != syntax.Software {
				j.errorf(source.DOCContainment, part.At, part.At.Span, "%s is one %s too many: %s holds %s", q(part.Name), kind, describe(m.Kind), holds(m.Kind))
			}
		}
		if n == 0 && !unknown {
			missing = append(missing, "no "+kind.String())
		}
	}
	if len(missing) > 0 && !j.Layout.lacksParts(m) && !m.Place.Decl.Sealed {
		j.warn(source.DOCMissingPart, "%s has %s, so it cannot run", m.title(), listed(missing))
	}
}

// Used returns the application of the software b that the one at user means by
// the `uses` in slot, or false if there is not exactly one.
func (b *Binding) Used(user Spot, slot int) (Spot, bool) {
	part := b.Layout.Parts.List[user.Part]
	var hop Hop
	if i := slices.IndexFunc(part.Uses, func(u Use) bool { return u.Slot == slot }); i >= 0 {
		hop = part.Uses[i].To
	} else if matches := b.a.partsThatAre(b.Layout, b.Element(user).Model.Vars.List[slot].Model); len(matches) == 1 && slot >= len(b.a.faces.Get(part.Model).Vars.List) {
		hop.Part = matches[0] // a `uses` that only the model chosen for the part has
	} else {
		return Spot{}, false
	}
	b.eval.Set(0, int64(user.Index))
	first, n, ok := b.pick(part.At, hop, b)
	return Spot{hop.Part, first}, ok && n == 1
}

// usesRules checks the bindings of `uses` against the arrays that they name.
func (j *judge) usesRules() {
	for i, part := range j.Layout.Parts.List {
		for _, use := range part.Uses {
			if n := j.Counts[use.To.Part]; use.To.All && n >= 0 && n != 1 {
				m := j.a.faces.Get(part.Model)
				v := m.Vars.List[use.Slot]
				j.errorf(source.MissingArgument, part.At, part.At.Span, severalMatches, m.title(), q(v.Model.Name), j.Model.title(), n, syntax.Quote(v.Name))
			}
			for index := 0; index < j.Counts[i] && (index == 0 || use.To.Index.Has(ir.Local)) && j.afford(part.At, runSteps, 0); index++ {
				j.Used(Spot{i, index}, use.Slot)
			}
		}
	}
}

// A deployment is a system's applications on their hosts.
type deployment struct {
	*Binding
	sw, hw         *Binding
	swSpot, hwSpot Spot
	hosts          map[Spot]mapped // by application
}

type mapped struct {
	host Address // in the system; of depth 0 if it is at fault
	wire *Wire
}

func (j *judge) systemRules() {
	d := deployment{Binding: j.Binding, hosts: map[Spot]mapped{}}
	d.swSpot, d.sw = j.only(syntax.Software)
	d.hwSpot, d.hw = j.only(syntax.Hardware)
	if d.sw == nil || d.hw == nil {
		return
	}
	if d.mapApplications() && !j.Layout.lostSource {
		d.unmapped()
	}
	d.memory()
	d.routes()
}

func (d *deployment) app(s Spot) string { return q(d.Path(Address{}.into(d.swSpot).into(s), "")) }

// mapApplications reports whether every mapping could be made.
func (d *deployment) mapApplications() bool {
	return d.expand(d.Layout.Wires, func(r *Run) bool {
		if r.Kind != Mapping || r.FromAt.Spots[0] != d.swSpot {
			return true
		}
		for from, to := range r.Pairs() {
			if !d.mayGoOn(r.Wire.At, 2*entrySteps, 6*entryBytes) {
				return false
			}
			app := from.Spots[1]
			if first, twice := d.hosts[app]; !twice {
				d.hosts[app] = mapped{pick.If(to.Spots[0] == d.hwSpot, to, Address{}), r.Wire}
			} else if d.fresh(source.DOCMapping, r.Wire) {
				d.errorf(source.DOCMapping, r.Wire.At, r.Wire.At.Span, "%s is mapped twice, and an application has exactly one host", d.app(app)).
					see(first.wire.At, "the first mapping")
			}
		}
		return true
	})
}

func (d *deployment) unmapped() {
	var names []string
	for app := range d.sw.Spots() {
		if _, ok := d.hosts[app]; !ok && !d.sw.Model.hidden[d.sw.Layout.Parts.List[app.Part].Name] {
			if names = append(names, d.app(app)); len(names) > mostListed {
				break
			}
		}
	}
	if len(names) > 0 {
		d.warn(source.Unmapped, "%s %s no host, so %s cannot run; add a `map` to a processor or node", listed(names), pick.If(len(names) == 1, "has", "have"), d.Model.title())
	}
}

// hosted returns each application that has a sound host, with that host.
func (d *deployment) hosted() iter.Seq2[Spot, Address] {
	return func(yield func(Spot, Address) bool) {
		for app := range d.sw.Spots() {
			if host := d.hosts[app].host; !d.mayGoOn(d.Model.Place, runSteps, 0) || host.Depth > 0 && !yield(app, host) {
				return
			}
		}
	}
}

func (d *deployment) memory() {
	var hosts []Address
	loads := map[Address]float64{}
	for app, host := range d.hosted() {
		if _, met := loads[host]; !met {
			hosts = append(hosts, host)
		}
		size, _ := d.sw.Element(app).param(sizeSlot)
		loads[host] += size
	}
	var crowded []string
	for _, host := range hosts {
		cpu := d.At(host)
		if cpu != nil && cpu.Model.Kind == syntax.Node {
			_, cpu = cpu.only(syntax.Processor)
		}
		if memory, known := cpu.param(memorySlot); known && loads[host] > memory && len(crowded) <= mostListed {
			crowded = append(crowded, fmt.Sprintf("%s (%s too much)", q(d.Path(host, "")), bytes(loads[host]-memory)))
		}
	}
	if len(crowded) > 0 {
		d.warn(source.MemoryOvercommit, "the applications mapped to %s need more memory than there is, and will run slower when loaded together", listed(crowded))
	}
}

// param returns a built-in parameter of b, which may be nil, if it is known.
func (b *Binding) param(slot int) (float64, bool) {
	if b == nil {
		return 0, false
	}
	x, known := b.Values[slot].(float64)
	return x, known
}

func bytes(n float64) string {
	units := []string{"B", "kB", "MB", "GB"}
	for ; n >= 1000 && len(units) > 1; units = units[1:] {
		n /= 1000
	}
	return fmt.Sprintf("%.4g %s", n, units[0])
}
