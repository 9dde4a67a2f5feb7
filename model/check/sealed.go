package check

import (
	"slices"

	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// Other files can name the same things in a sealed file as in its interface, and
// get the same message if they name more. So its owner sees the errors that the
// others see, and none tells a private name from one that does not exist.

// Sealed reports whether m stands in a sealed file, or is marked `sealed`.
func (m *Model) Sealed() bool { return m.sealedIn != "" }

func (o Origin) sealed() bool { return o.Decl.Sealed || syntax.IsSealedPath(o.Path) }

// sealedFrom reports whether the inside of m is hidden from the text being checked.
func (m *Model) sealedFrom(u *unit) bool { return u.shutOut(m.sealedIn) }

// shutOut reports whether the text being checked is kept from the inside of a
// sealed file, whose path is empty if there is none.
func (u *unit) shutOut(sealedFile string) bool {
	if u.overrides != nil {
		return sealedFile != "" && u.overrides.hides(sealedFile)
	}
	return sealedFile != "" && sealedFile != u.Path
}

// isPrivate reports whether only its own file can name a declaration.
func (a *Analysis) isPrivate(o Origin) bool {
	if o.Decl.Kind.IsModel() || !syntax.IsSealedPath(o.Path) {
		return false
	}
	types := a.scopes.Get(o.Path).publishedTypes
	return types != nil && (o.Decl.Kind != syntax.TypeDecl || !types[o.Decl.Name.Name])
}

// Hides reports whether sym is private to a sealed file other than the one at path.
func (a *Analysis) Hides(sym Symbol, path string) bool {
	home := a.kinds.Get(sym).privateTo
	return home != "" && home != path
}

// presence says what sym is, as far as the file being checked may know.
func (u *unit) presence(sym Symbol) presence {
	if p := u.a.kinds.Get(sym); !u.shutOut(p.privateTo) {
		return p
	}
	return presence{}
}

// withholdInherited makes an interface forget what its real model may have
// changed in private: its parent's structure and unpublished values.
func (m *Model) withholdInherited() {
	m.parts, m.wiring, m.Aspects = nil, nil, Namespace[*Object]{}
	m.partNames, m.inherited.parts, m.inherited.wiring = nil, 0, 0
	m.Vars.List, m.overrides = slices.Clone(m.Vars.List), true
	for slot, v := range m.Vars.List {
		if !v.Published {
			unknown := *v
			unknown.Value, unknown.Given, unknown.builtIn = withheld(v.Type, source.Span{}), Place{}, syntax.Withheld
			m.Vars.List[slot] = &unknown
		}
	}
}

// withheld is a value that exists, and is not known here.
func withheld(t *ir.Type, span source.Span) *ir.Expr {
	return &ir.Expr{Op: ir.Broken, Type: t, Span: span}
}

func (d *declarer) withholds(value syntax.Expr) bool {
	return d.Decl.Sealed && syntax.IsWithheld(value)
}

// seenBy returns the slot of m's variable of this name, or -1 if there is none or
// a seal keeps it from the file being checked.
func (m *Model) seenBy(u *unit, name string) int {
	slot := m.Vars.Find(name)
	if slot >= 0 && m.Vars.List[slot].keptFrom(u) {
		return -1
	}
	return slot
}

func (v *Var) keptFrom(u *unit) bool { return !v.Published && u.shutOut(v.sealedIn) }
