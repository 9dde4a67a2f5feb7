package edit

import (
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

// A sweep removes from one declaration whatever cannot stand without some names.
type sweep struct {
	declaration
	dead  map[int]bool // where those names start, in the declaration
	tally tally
}

func (s sweep) edits() []source.Edit {
	edits, _ := s.block(s.Decl.Statements())
	return edits
}

// block returns the edits of a block's statements, and whether they leave none.
func (s sweep) block(list []syntax.Stmt) (edits []source.Edit, emptied bool) {
	f, emptied := s.file.Source, true
	var runs []source.Span // of statements that go; neighbours on one line go as one
	follows := false
	for _, stmt := range list {
		inner, goes := s.statement(stmt)
		span := s.span(stmt)
		switch {
		case !goes:
			edits, emptied = append(edits, inner...), false
		case follows && !startsLine(f, span.Start) && !endsLine(f, runs[len(runs)-1].End):
			runs[len(runs)-1].End = span.End
		case hasDoc(stmt) && ownsLines(f, span):
			runs = append(runs, withDoc(f, span))
		default:
			runs = append(runs, span)
		}
		follows = goes
	}
	for _, run := range runs {
		edits = append(edits, Drop(f, run))
	}
	return edits, emptied
}

// hasDoc reports whether the comment above s is about s. One above a coupling is
// as often the heading of several.
func hasDoc(s syntax.Stmt) bool {
	return slices.Contains([]string{"part", "in", "out", "on"}, s.Word())
}

func ownsLines(f *source.File, span source.Span) bool {
	return startsLine(f, span.Start) && endsLine(f, span.End)
}

func (s sweep) deadPath(path syntax.Path) bool {
	return slices.ContainsFunc(path, func(step syntax.Step) bool { return s.dead[step.Start] })
}

func (s sweep) deadName(name syntax.Ident) bool { return s.dead[name.Start] }

func (s sweep) counted(what string, goes bool) bool {
	if goes {
		s.tally[what]++
	}
	return goes
}

// statement reports whether stmt goes, and gives its edits for if it stays.
func (s sweep) statement(stmt syntax.Stmt) (edits []source.Edit, goes bool) {
	switch stmt := stmt.(type) {
	case *syntax.Ports:
		return thin(s.declaration, stmt, stmt.Names, s.deadName)
	case *syntax.Parts:
		if edits, goes = thin(s.declaration, stmt, stmt.Names, s.deadName); !goes {
			edits = append(edits, dropArguments(s.declaration, stmt, func(arg syntax.Arg) bool {
				return s.counted("argument", s.dead[arg.Value.Span().Start])
			})...)
		}
		return edits, goes
	case *syntax.Coupling:
		return thin(s.declaration, stmt, stmt.To, func(to syntax.Path) bool {
			return s.counted("coupling", s.deadPath(stmt.From) || s.deadPath(to))
		})
	case *syntax.Map:
		return nil, s.counted("mapping", s.deadPath(stmt.From) || s.deadPath(stmt.To))
	case *syntax.Choose:
		return nil, s.counted("instance line", s.deadPath(stmt.Path) || s.deadName(stmt.Choice.Name))
	case *syntax.Set:
		return nil, s.counted("instance line", s.deadPath(stmt.Path))
	case *syntax.Emit:
		return nil, s.counted("emit", s.deadName(stmt.Port))
	case *syntax.Section:
		if stmt.Keyword == "on" && s.counted("handler", s.deadName(stmt.Name)) {
			return nil, true
		}
		edits, _ = s.block(stmt.Body.List)
		return edits, false
	case *syntax.For, *syntax.If:
		// Behaviour keeps its shell, where a condition may draw a random number.
		edits, emptied := s.control(stmt)
		return edits, emptied && edits != nil && s.Decl.Kind.IsComposite() && !s.keepsComment(stmt, edits)
	}
	return nil, false
}

// control is block for all the blocks of a for or an if.
func (s sweep) control(stmt syntax.Stmt) (edits []source.Edit, emptied bool) {
	emptied = true
	for _, b := range syntax.Blocks(stmt) {
		var inner []source.Edit
		var empty bool
		if len(b.List) == 1 && b.List[0].Span().Start == b.Start { // else if
			inner, empty = s.control(b.List[0])
		} else {
			inner, empty = s.block(b.List)
		}
		edits, emptied = append(edits, inner...), emptied && empty && !b.Unclosed
	}
	return edits, emptied
}

func (s sweep) keepsComment(stmt syntax.Stmt, edits []source.Edit) bool {
	rest := source.NewFile("", edited(s.file.Source, s.span(stmt), edits...))
	return len(comments(rest, between(0, len(rest.Text)))) > 0
}

// dropArguments removes some arguments of a part, and with the last, the brackets.
func dropArguments(d declaration, s *syntax.Parts, goes func(syntax.Arg) bool) []source.Edit {
	edits, all := thin(d, s, s.Args, goes)
	if all {
		_, args := brackets(d, s)
		return dropKeepingComments(d, s, args)
	}
	return edits
}

// thin removes some of the items that a statement lists between commas, unless
// they are all that it has.
func thin[T node](d declaration, stmt syntax.Stmt, list []T, goes func(T) bool) (edits []source.Edit, all bool) {
	f, whole := d.file.Source, d.span(stmt)
	gone := make([]bool, len(list))
	for i, item := range list {
		gone[i] = goes(item)
	}
	if !slices.Contains(gone, false) {
		return nil, len(list) > 0
	}
	for next := 0; next < len(list); next++ {
		if !gone[next] {
			continue
		}
		first := next
		for next < len(list) && gone[next] {
			next++
		}
		run := d.span(list[first]).To(d.span(list[next-1]))
		after := code(f, between(run.End, whole.End))
		switch {
		case len(after) > 0 && after[0].Kind == syntax.Comma && ownsLines(f, run.To(after[0].Span)):
			edits = append(edits, Drop(f, run.To(after[0].Span)))
		case next < len(list):
			edits = append(edits, dropKeepingComments(d, stmt, between(run.Start, after[1].Start))...)
		default:
			edits = append(edits, dropLastItems(d, stmt, between(d.span(list[first-1]).End, run.End))...)
		}
	}
	return edits, false
}

// dropLastItems removes the span from the end of one item to that of the last. The
// line of the item that stays keeps its comment.
func dropLastItems(d declaration, stmt syntax.Stmt, span source.Span) []source.Edit {
	f, whole := d.file.Source, d.span(stmt)
	inside, rest := comments(f, span), f.Text[span.End:whole.End]
	// Arguments may have edits of their own, so they must stay where they are.
	movable := !strings.ContainsAny(rest, "\r\n") && (stmt.Word() != "part" || !strings.Contains(rest, "("))
	if len(inside) == 0 || inside[0].Start > lineAt(f, span.Start).End || !endsLine(f, whole.End) || !movable {
		return dropKeepingComments(d, stmt, span)
	}
	return []source.Edit{{Span: between(span.Start, lineAt(f, whole.End).End), Text: rest + " " + f.Slice(inside[0].Span)}}
}

// dropKeepingComments removes a span of a statement. The comments in it may be
// about what stays, so they move above the statement.
func dropKeepingComments(d declaration, stmt syntax.Stmt, span source.Span) (edits []source.Edit) {
	f, start := d.file.Source, d.span(stmt).Start
	for _, comment := range comments(f, span) {
		edits = append(edits, insert(start, f.Slice(comment.Span)+laidOut(d.file, "\n", indentAt(f, start))))
	}
	return append(edits, source.Edit{Span: span})
}
