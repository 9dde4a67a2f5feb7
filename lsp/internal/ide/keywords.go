package ide

import (
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/syntax"
)

// snippets hold what follows each keyword that starts something.
var snippets = map[string]string{
	"import": `"$0"`, "type": "${1:Name} = $0", "const": "${1:name} = $0",
	"func":     "${1:name}($2): ${3:real} {\n\t$0\n}",
	"instance": "${1:Name} of $2 {\n\t$0\n}",

	"in": "${1:name}: $0", "out": "${1:name}: $0", "param": "${1:name} = $0", "state": "${1:name} = $0",
	"part": "${1:name}: $0", "uses": "${1:name}: $0", "map": "$1 -> $0",
	"phase": "${1:name} {\n\t$0\n}", "method": "${1:name} {\n\t$0\n}", "aspect": "${1:name} {\n\t$0\n}",
	"on": "$1(${2:message}) { $0 }", "init": "{ $0 }", "output": "{ emit $0 }", "internal": "{ $0 }",
	"confluent": "inputs first", "choose": "$1 = $0", "set": "$1 = $0",

	"let": "${1:name} = $0", "if": "$1 { $0 }", "for": "${1:i} in ${2:0}..${3:n} { $0 }",
}

// templates are whole models to start from.
var templates = []Item{
	{Label: "atomic with phases", Snippet: "atomic ${1:Name} {\n\tin ${2:job}\n\tout ${3:done}\n\n\tphase idle {\n\t\ton $2 { goto busy }\n\t}\n" +
		"\tphase busy {\n\t\tafter ${4:1 s}\n\t\toutput { emit $3 }\n\t\tinternal { goto idle }\n\t}\n}"},
	{Label: "system with its layers", Snippet: "system ${1:Name} {\n\tpart sw: $2\n\tpart hw: $3\n\n\tmap $0\n}"},
}

func (c *completer) keywords(words ...string) {
	for _, word := range words {
		c.add(Item{Label: word, Kind: Keyword, rank: packaged})
	}
}

// starters adds keywords, with their snippets if nothing follows on the line.
func (c *completer) starters(words ...string) {
	next := c.after[0]
	alone := next.First || next.Kind == syntax.RBrace || next.Kind == syntax.Semicolon || next.Kind == syntax.Comment
	for _, word := range words {
		item := Item{Label: word, Kind: Keyword, rank: packaged}
		rest, ok := snippets[word]
		if !ok && slices.Contains(modelWords, word) {
			rest, ok = "${1:Name} {\n\t$0\n}", true
		}
		if ok && alone {
			item.Snippet = word + " " + rest
		}
		c.add(item)
	}
}

var modelWords = func() (words []string) {
	for kind := syntax.Abstract; kind <= syntax.System; kind++ {
		words = append(words, kind.String())
	}
	return words
}()

// statementStart adds what can start a declaration, member or statement here.
func (c *completer) statementStart() {
	if c.depth <= 0 {
		c.starters(slices.Concat(modelWords, []string{"instance", "type", "const", "func", "import", "owner"})...)
		for _, item := range templates {
			item.Text, item.Kind, item.rank = strings.Fields(item.Label)[0], Snippet, general
			c.add(item)
		}
		return
	}
	d := c.alone(check.Cursor + " = 0")
	if d == nil || d.Kind == syntax.TypeDecl {
		return
	}
	var blocks []string // the words of the statements around the cursor
	for _, s := range syntax.Enclosing(d.Statements(), c.word.Start) {
		blocks = append(blocks, s.Word())
	}
	in := func(words ...string) bool {
		return slices.ContainsFunc(blocks, func(word string) bool { return slices.Contains(words, word) })
	}
	switch {
	case d.Kind == syntax.Func || in("init", "on", "output", "internal", "method"):
		c.starters("let", "if", "for")
		for _, only := range []struct {
			here  bool
			words []string
		}{
			{in("for"), []string{"break"}},
			{d.Kind == syntax.Func, []string{"return"}},
			{in("output"), []string{"emit"}},
			{in("init", "on", "internal"), []string{"goto"}},
			{in("method"), []string{"work", "wait", "call", "send", "reply"}},
			{strings.HasSuffix(strings.TrimSpace(c.text[:c.word.Start]), "}"), []string{"else"}},
		} {
			c.starters(pick(only.here, only.words, nil)...)
		}
		c.names(d)
	case in("phase"):
		c.starters("after", "output", "internal", "on")
	default:
		c.members(d, in("for", "if"), in("aspect"))
	}
}

// alone is like mended, with filler as a statement of its own.
func (c *completer) alone(filler string) *syntax.Decl {
	return c.parse(c.text[:c.word.Start] + filler + "\n" + c.text[c.word.End:])
}

func (c *completer) members(d *syntax.Decl, inControl, inAspect bool) {
	for _, word := range check.Members(d.Kind) {
		switch {
		case word == "coupling":
			c.names(c.alone(check.Cursor + " -> self"))
		case inControl && word != "for" && word != "if" && word != "map":
		case inAspect && word != "for" && word != "if" && word != "part":
		case word == "assignment":
			c.settings(d)
		case word == "param":
			c.starters(word, "pub")
		default:
			c.starters(word)
		}
	}
}

// settings adds the parameters that the model inherits or has built in.
func (c *completer) settings(d *syntax.Decl) {
	if d.Base == nil && !d.Kind.IsDOC() {
		return
	}
	_, want := c.expect(d)
	for _, objects := range want.Objects {
		for o := range objects {
			if o.Place.Decl != d {
				item := c.item(syntax.Quote(o.Name), o, nil)
				item.Text = item.Label + pick(c.after[0].Kind == syntax.Becomes, "", " = ")
				c.add(item)
			}
		}
	}
}

// followers adds the keywords that can come next in the statement.
func (c *completer) followers() {
	words := c.words()
	n, has := len(words), func(word string) bool { return slices.Contains(words, word) }
	last := c.last().Kind
	complete := len(c.open) == 0 && (last == syntax.Name || last == syntax.Number || last == syntax.RParen || last == syntax.RBracket || last == syntax.Quoted)
	switch first, line := words[0], strings.Join(words, " "); {
	case c.depth <= 0:
		c.headingFollowers(words)
	case line == "pub":
		c.keywords("param", "state")
	case line == "threads":
		c.keywords("none", "object", "method")
	case line == "confluent":
		c.keywords("inputs first", "internal first")
	case line == "choose":
		c.keywords("self")
	case line == "else":
		c.keywords("if")
	case first == "for" && n == 2:
		c.keywords("in")
	case first == "choose" && last == syntax.Becomes:
		c.keywords("aspect")
	case first == "start" && n == 2:
		c.keywords("every")
	case first == "start" && n > 3 && complete && !has("times"):
		c.keywords("times")
	case first != "map" && has("->") && complete && !has("as") && words[n-1] != "where":
		c.keywords(pick(has("where"), []string{"as"}, []string{"where", "as"})...)
	}
}

func (c *completer) headingFollowers(words []string) {
	switch n, kind := len(words), strings.Join(words[:len(words)-1], " "); {
	case n == 1 && slices.Contains(modelWords, words[0]+" group"):
		c.keywords("group")
	case slices.Contains(modelWords, kind) && words[n-1] != "group":
		c.keywords("is")
	case kind == "instance":
		c.keywords("of")
	case n == 3 && words[0] == "type":
		c.keywords("enum", "record")
	}
}
