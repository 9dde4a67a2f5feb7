package check

import (
	"errors"
	"slices"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A Definition is a type, a constant or a function.
type Definition struct {
	Type   *ir.Type           // the type itself, or the constant's; Invalid for a function
	Value  ir.Value           // of a constant, if it has one
	Func   *ir.Func           // nil if it is none, or too broken to call
	Fields Namespace[*Object] // of a record or enum that is declared here, or a function's parameters

	findings []finding
}

var builtinTypes = func() (objects []*Object) {
	for _, t := range []*ir.Type{ir.Bool, ir.Int, ir.Real, ir.String, ir.Any} {
		objects = append(objects, &Object{Class: TypeName, Name: t.Name, Type: t})
	}
	return append(objects, &Object{Class: TypeName, Name: "list"})
}()

var aType = wanted{what: "type", code: source.UnknownName, kinds: func(k syntax.Kind) bool { return k == syntax.TypeDecl }, builtins: builtinTypes}

func isDefinition(k syntax.Kind) bool {
	return k == syntax.TypeDecl || k == syntax.Const || k == syntax.Func
}

func (a *Analysis) define(sym Symbol) *Definition {
	if !isDefinition(a.kinds.Get(sym).kind) {
		return nil
	}
	u, def := a.newUnit(sym), &Definition{Type: ir.Invalid}
	switch d := u.Decl; d.Kind {
	case syntax.TypeDecl:
		u.defineType(def, d)
	case syntax.Const:
		u.defineConst(def, d)
	default:
		u.defineFunc(def, d)
	}
	if a.onCycle(defines, sym, sym) {
		u.stmt = u.Decl.Start
		u.errorf(source.DefinitionCycle, u.Decl.Name.Span(), "%s depends on itself%s", q(sym.Name),
			pick.If(u.Decl.Kind == syntax.Func, "; a function cannot call itself, even through others, so that every transition ends", ""))
		def.Type, def.Value, def.Func = ir.Invalid, nil, nil
	}
	def.findings = u.list
	return def
}

// definition returns what sym defines, without going round a cycle.
func (u *unit) definition(sym Symbol) *Definition {
	if isDefinition(u.Decl.Kind) && u.a.onCycle(defines, u.sym, sym) {
		u.errors++
		return &Definition{Type: ir.Invalid}
	}
	return u.a.definitions.Get(sym)
}

func (u *unit) defineType(def *Definition, d *syntax.Decl) {
	named := &ir.Type{Name: d.Name.Name, Package: u.sym.Package, Partial: d.Broken}
	add := func(class Class, name syntax.Ident, fieldType, valueType *ir.Type) {
		if u.field(def, class, name, valueType) {
			named.Add(ir.Field{Name: name.Name, Type: fieldType})
		}
	}
	switch t := d.Type.(type) {
	case nil:
	case *syntax.EnumType:
		def.Type, named.Kind = named, ir.EnumKind
		for _, entry := range t.Entries {
			u.stmt = entry.Start
			add(EnumEntry, entry, nil, named)
		}
	case *syntax.RecordType:
		def.Type, named.Kind = named, ir.RecordKind
		for _, field := range t.Fields {
			u.stmt = field.Name.Start
			fieldType := u.typ(field.Type)
			add(FieldName, field.Name, fieldType, fieldType)
		}
	default:
		def.Type = u.typ(t)
	}
}

func (u *unit) field(def *Definition, class Class, name syntax.Ident, t *ir.Type) bool {
	if i := def.Fields.Find(name.Name); i >= 0 {
		u.duplicate(name.Span(), an(class)+" "+q(name.Name), def.Fields.List[i].Place)
		return false
	}
	o := u.object(class, name, t)
	def.Fields.add(&o)
	u.mention(name, &o)
	return true
}

// Fields returns the fields of a record or the entries of an enum.
func (a *Analysis) Fields(t *ir.Type) *Namespace[*Object] {
	if def := a.definitions.Get(Symbol{Package: t.Package, Name: t.Name}); def != nil && def.Type == t {
		return &def.Fields
	}
	return &Namespace[*Object]{}
}

// typ resolves a type; where none is written, that is any.
func (u *unit) typ(t syntax.Type) *ir.Type {
	switch t := t.(type) {
	case *syntax.ListType:
		return ir.ListOf(u.typ(t.Elem))
	case *syntax.Ref:
		return u.namedType(t)
	}
	return ir.Any
}

func (u *unit) namedType(ref *syntax.Ref) *ir.Type {
	i := slices.IndexFunc(builtinTypes, func(o *Object) bool { return o.Name == ref.Name.Name })
	if i >= 0 && ref.Package.Name == "" && u.presence(Symbol{Package: u.sym.Package, Name: ref.Name.Name}).kind != syntax.TypeDecl {
		if builtinTypes[i].Type == nil {
			u.errorf(source.UnknownName, ref.Span(), "`list` needs the type of its items, as in `list<int>`")
			return ir.Invalid
		}
		u.mention(ref.Name, builtinTypes[i])
		return builtinTypes[i].Type
	}
	sym, kind := u.resolve(ref, aType)
	if kind == syntax.Unknown {
		return ir.Invalid
	}
	return u.definition(sym).Type
}

func (u *unit) defineConst(def *Definition, d *syntax.Decl) {
	if d.Value == nil {
		return
	}
	u.begin(constantCode)
	e := u.initializer(d.Type, d.Value)
	def.Type, def.Value = e.Type, u.evaluate(e)
}

// initializer checks a value against its declared type, if there is one, and
// gives the result that type.
func (u *unit) initializer(t syntax.Type, value syntax.Expr) *ir.Expr {
	if t == nil {
		return u.value(value, nil)
	}
	want := u.typ(t)
	switch e := u.fit(value, want); {
	case e.Type == ir.Invalid:
		return &ir.Expr{Op: ir.Broken, Type: want, Span: e.Span}
	case want == ir.Any:
		return operation(ir.Convert, want, e.Span, e)
	default:
		return e
	}
}

// evaluate returns the value of an expression that reads no variable, or nil.
func (u *unit) evaluate(e *ir.Expr) ir.Value {
	v, err := u.a.constant(e)
	if code, message := explain(err, "this"); code != "" && u.mayGoOn(e.Span, 0, 0) {
		u.errorf(code, e.Span, "%s", message)
	}
	return v
}

// explain says how to report an error of evaluation, if it is to be reported.
func explain(err error, subject string) (source.Code, string) {
	switch {
	case err == nil, errors.Is(err, ir.ErrUnknown):
		return "", ""
	case errors.Is(err, ir.ErrTooMuch):
		return source.Limit, subject + " takes " + err.Error()
	case errors.Is(err, ir.ErrMisfit):
		return source.TypeMismatch, err.Error()
	}
	return source.NotConstant, subject + " has no constant value: " + err.Error()
}

func (u *unit) defineFunc(def *Definition, d *syntax.Decl) {
	if d.Body == nil || d.Body.Start == d.Body.End {
		return // its heading is broken
	}
	f := &ir.Func{Name: d.Name.Name, Package: u.sym.Package, Result: ir.Void}
	u.begin(functionCode)
	for _, p := range d.Params {
		t := u.typ(p.Type)
		f.Params = append(f.Params, ir.Field{Name: p.Name.Name, Type: t})
		def.Fields.add(u.declareLocal(p.Name, t).Object)
	}
	if d.Type != nil {
		f.Result = u.typ(d.Type)
	}
	u.code.result = f.Result
	f.Body = u.block(d.Body)
	if u.stmt = d.Start; f.Result != ir.Void && !d.Broken && !returns(d.Body) {
		u.errorf(source.TypeMismatch, d.Name.Span(), "%s can reach its end without returning its %s", q(f.Name), f.Result)
	}
	f.Random, f.Faulty = u.code.random, d.Broken || u.errors > 0
	def.Func = f
}

// returns reports whether every way through b meets a return.
func returns(b *syntax.Block) bool {
	return b != nil && slices.ContainsFunc(b.List, func(s syntax.Stmt) bool {
		if s, ok := s.(*syntax.If); ok {
			return returns(s.Then) && returns(s.Else)
		}
		_, ok := s.(*syntax.Return)
		return ok
	})
}
