package check

import (
	"slices"

	"github.com/codevs-lang/codevs/model/internal/pick"
	"github.com/codevs-lang/codevs/model/ir"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

type builtin struct {
	Object
	op     ir.Op
	params []*ir.Type // nil where the arguments decide
	result *ir.Type
}

var builtins = func() map[string]*builtin {
	all := map[string]*builtin{}
	function := func(name string, op ir.Op, result *ir.Type, params ...*ir.Type) {
		all[name] = &builtin{Object{Class: Function, Name: name}, op, params, result}
	}
	for name, op := range map[string]ir.Op{"sqrt": ir.Sqrt, "exp": ir.Exp, "log": ir.Log, "sin": ir.Sin, "cos": ir.Cos, "exponential": ir.Exponential} {
		function(name, op, ir.Real, ir.Real)
	}
	for name, op := range map[string]ir.Op{"pow": ir.Pow, "uniform": ir.Uniform, "normal": ir.Normal} {
		function(name, op, ir.Real, ir.Real, ir.Real)
	}
	for name, op := range map[string]ir.Op{"floor": ir.Floor, "ceil": ir.Ceil, "round": ir.Round} {
		function(name, op, ir.Int, ir.Real)
	}
	function("randint", ir.RandInt, ir.Int, ir.Int, ir.Int)
	function("str", ir.Str, ir.String, ir.Any)
	function("len", ir.Len, nil, nil)
	function("abs", ir.Abs, nil, nil)
	function("min", ir.Min, nil, nil, nil)
	function("max", ir.Max, nil, nil, nil)
	function("push", ir.Push, nil, nil, nil)
	function("pop", ir.Pop, nil, nil)
	function("insert", ir.Insert, nil, nil, nil, nil)
	function("remove", ir.Remove, nil, nil, nil)
	for name, op := range map[string]ir.Op{"now": ir.Now, "elapsed": ir.Elapsed, "remaining": ir.Remaining} {
		all[name] = &builtin{Object: Object{Class: LocalVariable, Name: name, Type: ir.Real}, op: op}
	}
	return all
}()

// Predeclared reports whether a name means something without a declaration. A declaration of it hides that.
func Predeclared(name string) bool {
	return builtins[name] != nil || name == "index" || name == "value" ||
		slices.ContainsFunc(builtinTypes, func(t *Object) bool { return t.Name == name })
}

func (u *unit) call(e *syntax.Call) *ir.Expr {
	switch m := u.meaning(e.Fun, nil); {
	case m.typ != nil && m.typ.Kind == ir.RecordKind:
		return u.record(e, m.typ)
	case m.typ != nil:
		u.errorf(source.TypeMismatch, e.Fun.Span(), "%s is not a record, so it cannot be made with ( )", q(m.typ.String()))
	case m.value != nil:
		name, _ := e.Fun.(*syntax.Ident)
		hides := name != nil && builtins[name.Name] != nil && builtins[name.Name].Class == Function
		u.mismatch(m.value, "this is of type %s, not a function%s", m.value.Type, pick.If(hides, "; its declaration hides the built-in function of that name", ""))
	case m.fn != nil && u.takes(e, m.fn.Name, len(m.fn.Params), false):
		return u.function(e, m.fn)
	case m.builtin != nil && u.takes(e, m.builtin.Name, len(m.builtin.params), m.builtin.op == ir.Min || m.builtin.op == ir.Max):
		return u.builtin(e, m.builtin)
	}
	for _, arg := range e.Args { // they may have faults of their own
		u.expr(arg.Value, nil)
	}
	return broken(e.Span())
}

// takes checks the number and form of a function's arguments.
func (u *unit) takes(e *syntax.Call, name string, n int, orMore bool) bool {
	if i := slices.IndexFunc(e.Args, func(arg syntax.Arg) bool { return arg.Name.Name != "" }); i >= 0 {
		u.errorf(source.TypeMismatch, e.Args[i].Name.Span(), "%s takes its arguments in order, without names", q(name))
		return false
	}
	if len(e.Args) == n || orMore && len(e.Args) > n || u.a.probe != nil && len(e.Args) > 0 && len(e.Args) < n {
		return true // while completing, the rest are yet to be typed
	}
	u.errorf(source.TypeMismatch, e.Span(), "%s takes %s%s, not %d", q(name), pick.Count(n, "argument"), pick.If(orMore, " or more", ""), len(e.Args))
	return false
}

// draw notes that e draws a random number, and reports whether it may.
func (u *unit) draw(e *syntax.Call, name string) bool {
	if u.code.random = true; u.code.kind == constantCode {
		u.errorf(source.NotConstant, e.Span(), "%s draws a random number, and a constant is needed here", q(name))
		return false
	}
	return true
}

func (u *unit) function(e *syntax.Call, f *ir.Func) *ir.Expr {
	args := make([]*ir.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = u.fit(arg.Value, f.Params[i].Type)
	}
	if f.Random && !u.draw(e, f.Name) || len(args) < len(f.Params) {
		return broken(e.Span())
	}
	x := operation(ir.Call, f.Result, e.Span(), args...)
	x.Func = f
	return x
}

func (u *unit) record(e *syntax.Call, t *ir.Type) *ir.Expr {
	fields, given := make([]*ir.Expr, len(t.Fields)), map[int]Place{}
	for _, arg := range e.Args {
		if name, ok := arg.Value.(*syntax.Ident); ok && arg.Name.Name == "" && name.Name == Cursor {
			arg.Name = *name
		}
		if arg.Name.Name == "" {
			u.errorf(source.TypeMismatch, arg.Value.Span(), "the fields of %s are given by name, as in `%s(field = value)`", q(t.Name), t.Name)
			continue
		}
		i, ok := u.member(t, arg.Name)
		if !ok {
			if arg.Name.Name != Cursor {
				u.value(arg.Value, nil)
			}
			continue
		}
		if first, again := given[i]; again {
			u.duplicate(arg.Name.Span(), "a value for "+q(arg.Name.Name), first)
		}
		fields[i], given[i] = u.fit(arg.Value, t.Fields[i].Type), u.place(arg.Name.Span())
	}
	x := operation(ir.MakeRecord, t, e.Span(), fields...)
	if len(given) < len(e.Args) {
		x.Op = ir.Broken
	}
	return x
}

func (u *unit) builtin(e *syntax.Call, b *builtin) *ir.Expr {
	switch {
	case b.op.Mutates():
		return u.mutation(e, b)
	case b.op == ir.Len:
		x := u.value(e.Args[0].Value, nil)
		if x.Type.Kind != ir.ListKind && x.Type != ir.String {
			return u.mismatch(x, "`len` needs a list or a string, and this is of type %s%s", x.Type, anyHint(x.Type))
		}
		return operation(ir.Len, ir.Int, e.Span(), x)
	case b.result == nil:
		return u.numeric(e, b)
	}
	args := make([]*ir.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = u.fit(arg.Value, b.params[i])
	}
	if b.op >= ir.Exponential && !u.draw(e, b.Name) || len(args) < len(b.params) {
		return broken(e.Span())
	}
	if whole := args[0]; b.result == ir.Int && len(args) == 1 && whole.Op == ir.Convert && whole.Args[0].Type == ir.Int {
		return operation(ir.Add, ir.Int, e.Span(), whole.Args[0], literal(int64(0), e.Span())) // a real would lose digits
	}
	return operation(b.op, b.result, e.Span(), args...)
}

// numeric checks min, max and abs, under which ints stay ints.
func (u *unit) numeric(e *syntax.Call, b *builtin) *ir.Expr {
	args, t := make([]*ir.Expr, len(e.Args)), ir.Int
	for i, arg := range e.Args {
		x := u.value(arg.Value, nil)
		if !x.Type.IsNumber() {
			x = u.mismatch(x, "%s needs numbers, and this is of type %s%s", q(b.Name), x.Type, anyHint(x.Type))
		}
		args[i], t = x, pick.If(x.Type == ir.Real, ir.Real, t)
	}
	for i, arg := range args {
		args[i] = u.convert(arg, t)
	}
	if len(args) < len(b.params) {
		return broken(e.Span())
	}
	return operation(b.op, t, e.Span(), args...)
}

func (u *unit) mutation(e *syntax.Call, b *builtin) *ir.Expr {
	list, elem := u.value(e.Args[0].Value, nil), ir.Invalid
	if list.Type.Kind != ir.ListKind {
		list = u.mismatch(list, "%s needs a list, and this is of type %s%s", q(b.Name), list.Type, anyHint(list.Type))
	} else if elem = list.Type.Elem; !u.mayChange(list, e.Span()) {
		list = broken(list.Span)
	}
	args := []*ir.Expr{list}
	for i, arg := range e.Args[1:] {
		args = append(args, u.fit(arg.Value, pick.If(i == 0 && b.op != ir.Push, ir.Int, elem)))
	}
	if len(args) < len(b.params) {
		return broken(e.Span())
	}
	return operation(b.op, pick.If(b.op == ir.Pop || b.op == ir.Remove, elem, ir.Void), e.Span(), args...)
}

// mayChange reports whether the code being checked may change target.
func (u *unit) mayChange(target *ir.Expr, span source.Span) bool {
	switch root, kind := target.Root(), u.code.kind; {
	case target.Type == ir.Invalid, root.Op == ir.Broken:
	case kind == constantCode:
		u.errorf(source.NotConstant, span, "this changes a list, and a constant is needed here")
	case kind == filterCode:
		u.errorf(source.Impure, span, "`where` and `as` cannot change anything")
	case root.Op == ir.Local:
		return true
	case root.Op == ir.Param:
		u.errorf(source.Misplaced, span, "%s is a parameter, which never changes; make it a `state`", q(u.model.Vars.List[root.Slot].Name))
	case root.Op != ir.State:
		u.errorf(source.Misplaced, span, "only a state or a variable can be changed")
	case kind == outputCode || kind == advanceCode:
		u.errorf(source.Impure, span, "%s cannot change %s; do that in `internal`",
			pick.If(kind == outputCode, "`output`", "this expression"), q(u.model.Vars.List[root.Slot].Name))
	default:
		return true
	}
	return false
}
