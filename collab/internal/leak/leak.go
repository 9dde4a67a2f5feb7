// Package leak finds the private text of sealed files in other text. It does no I/O.
//
// The other text may be broken, have conflict markers or be Markdown, so nothing
// is parsed. A text is cut into clauses, at line ends, semicolons and braces, and
// each private clause leaves marks. Two texts share a secret if they share a mark.
// No mark depends on layout, and there is no threshold of likeness.
package leak

import (
	"path"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/codevs-lang/codevs/model/syntax"
)

// An Index holds marks as hashes, each with the sealed file that has it. The zero value is empty.
type Index map[uint64]string

// Add adds the marks of a sealed file, and reports whether any was new.
func (x *Index) Add(path, text string) (added bool) {
	if *x == nil {
		*x = Index{}
	}
	marks(text, true, func(mark uint64) {
		added = added || (*x)[mark] != path
		(*x)[mark] = path
	})
	return added
}

// InNewFile returns a sealed file whose private text is in text, or "".
func (x Index) InNewFile(text string) string { return x.find("", text, true) }

// InChange is like [Index.InNewFile] for what after has and before lacks. A
// value alone does not count here, or typing could be held up by chance.
func (x Index) InChange(before, after string) string { return x.find(before, after, false) }

func (x Index) find(before, after string, values bool) (sealed string) {
	if len(x) == 0 {
		return ""
	}
	found := map[uint64]bool{}
	marks(withComments(after), values, func(mark uint64) {
		if x[mark] != "" {
			found[mark] = true
		}
	})
	if len(found) > 0 {
		marks(withComments(before), values, func(mark uint64) { delete(found, mark) })
	}
	for mark := range found {
		sealed = max(sealed, x[mark]) // the same one each time
	}
	return sealed
}

// withComments returns text, and after it the text of its comments, since code that is commented out can still be read.
func withComments(text string) string {
	var all strings.Builder
	all.WriteString(text + "\n")
	for _, t := range syntax.Scan(text) {
		if t.Kind == syntax.Comment {
			all.WriteString(strings.TrimLeft(text[t.Start:t.End], "/* \t") + "\n")
		}
	}
	return all.String()
}

// NamesACopy reports whether a plain file's name is that of a sealed file with something added.
func NamesACopy(name string) bool {
	return strings.Contains(strings.ToLower(path.Base(name)), ".sealed")
}

// public holds the first words of the clauses that an interface shows, or that say nothing.
var public = []string{"in", "out", "owner", "pub", "import", "uses", "method", "else"}

// declares returns the name of the declaration that a clause is the heading of, or "".
func declares(words []string) string {
	for kind := syntax.TypeDecl; kind <= syntax.System && len(words) > 1; kind++ {
		if words[0] != kind.String() {
			continue
		}
		if words[1] == "group" && len(words) > 2 {
			return words[2]
		}
		if !strings.ContainsAny(words[1], "=.:([+-*<") { // a keyword can be a variable's name too
			return words[1]
		}
	}
	return ""
}

// marks calls mark for the marks of text. There are four kinds:
//
//   - a private clause in a declaration of one name;
//   - a private parameter or state in it, whatever its value, for older versions;
//   - all private clauses of a declaration, whatever its name;
//   - if values is set, a parameter or a constant with its value, wherever it stands.
func marks(text string, values bool, mark func(uint64)) {
	emit := func(parts ...string) { mark(xxhash.Sum64String(strings.Join(parts, " "))) }
	var name string
	var body []string
	skipping := false // it is in a declaration that has nothing private
	finish := func() {
		if len(body) > 0 && name != "" {
			emit("body", strings.Join(body, "\n"))
		}
		body = nil
	}
	clauses(text, func(words []string) {
		clause := strings.Join(words, " ")
		switch first := words[0]; {
		case first == "sealed" && declares(words[1:]) != "":
			finish()
			skipping = true
		case declares(words) != "":
			finish()
			name, skipping = declares(words), first == "type"
			if first == "const" {
				emit("clause", name, clause)
			}
		case skipping || slices.Contains(public, first):
			return
		default:
			body = append(body, clause)
			if name != "" {
				emit("clause", name, clause)
			}
			if len(words) > 1 && name != "" && (first == "param" || first == "state") {
				emit("member", name, words[1])
			}
		}
		if values && (words[0] == "param" || words[0] == "const") && slices.Contains(words, "=") {
			emit("value", clause)
		}
	})
	finish()
}

// clauses calls each with the words of each clause. What stands before its
// first name, such as the sign of a diff or of a quotation, is left out.
func clauses(text string, each func(words []string)) {
	var words []string
	for _, t := range syntax.Scan(text) {
		ends := t.Kind == syntax.Semicolon || t.Kind == syntax.LBrace || t.Kind == syntax.RBrace || t.Kind == syntax.Comment || t.Kind == syntax.EOF
		if (ends || t.First) && len(words) > 0 {
			each(words)
			words = words[:0]
		}
		if !ends && (len(words) > 0 || t.Kind == syntax.Name || t.Kind == syntax.Reserved) {
			words = append(words, text[t.Start:t.End])
		}
	}
}
