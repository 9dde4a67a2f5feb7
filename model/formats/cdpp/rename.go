package cdpp

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/source"
)

// CanRename says why the name that m mentions cannot change, if it cannot.
func (x *Index) CanRename(m Mention) error {
	all := x.Of(m.Name)
	switch {
	case m.Name.Role == Class:
		return fmt.Errorf("`%s` is a C++ class, which is not declared here", m.Text)
	case m.Name.Role == Macro:
		return fmt.Errorf("`%s` is a macro, which is declared in another file", m.Text)
	case m.Name == ModelName(Top):
		return errors.New("CD++ looks for the root model in `[top]`, so that cannot be renamed")
	case slices.ContainsFunc(all, Mention.FromMacro):
		return fmt.Errorf("`%s` is also written in a macro, whose file other models may include", m.Text)
	case x.incomplete:
		return fmt.Errorf("a macro of this file is not found, and may hold `%s` too", m.Text)
	case m.Name.Role != CellPort:
		return nil
	case m.is("out"):
		return errors.New("`out` is built into every cell, and cannot be renamed")
	}
	known := map[Token]bool{}
	for _, m := range all {
		known[m.Token] = true
	}
	if slices.ContainsFunc(x.ruleWords(), func(t Token) bool { return t.is(m.Text) && !known[t] }) {
		return fmt.Errorf("a rule names `%s` where it may or may not mean this port", m.Text)
	}
	return nil
}

// Rename returns the edits that give the name that m mentions another spelling
// everywhere. It refuses one that CD++ cannot read, or that the file has already.
func (x *Index) Rename(m Mention, to string) (edits []source.Edit, err error) {
	if err := x.CanRename(m); err != nil {
		return nil, err
	}
	to = strings.TrimSpace(to)
	if !IsName(to) || m.Name.Role == CellPort && ruleWord.FindString(to) != to {
		return nil, fmt.Errorf("CD++ cannot read %q as a name, which is one word without any of %s", to, signs)
	}
	renamed := Name{m.Name.Role, m.Name.owner, fold(to)}
	taken := x.Of(renamed) != nil || renamed == ModelName(Top)
	if m.Name.Role == CellPort {
		taken = taken || fold(to) == "out" || slices.ContainsFunc(x.ruleWords(), func(t Token) bool { return t.is(to) })
	}
	if taken && renamed != m.Name {
		return nil, fmt.Errorf("renaming `%s` to `%s` would clash: that name is taken, and CD++ ignores letter case", m.Text, to)
	}
	for _, at := range x.Of(m.Name) {
		edits = append(edits, source.Edit{Span: at.Span, Text: to})
	}
	return edits, nil
}

// signs have a meaning of their own, or are the quotes of a .devs file.
const signs = "@:%#[](){},`"

// IsName reports whether text can be the name of a model or port.
func IsName(text string) bool {
	return text != "" && !strings.ContainsAny(text, signs) && !strings.ContainsFunc(text, isSpace) && !strings.HasPrefix(text, "//")
}
