package main

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/edit"
)

// An editForm says how the operands of one operation are written.
type editForm struct {
	op, short string
	forms     []string
	example   string
	// parse fills in op from the words after the model, and reports whether they fit.
	parse func(op *edit.Operation, words []string) bool
}

var editForms = []editForm{
	{"add", "Add a model, or a part or port to a model", []string{"KIND NAME [is PARENT]", "MODEL part NAME TYPE", "MODEL in|out NAME [TYPE]"},
		`  codevs edit add atomic Radar
  codevs edit add node group Racks
  codevs edit add Radar out echo real
  codevs edit add Aircraft part radar Radar
  codevs edit add Farm part servers 'Server[4](service = 2 s)'`, parseAdd},
	{"link", "Add a coupling or a mapping", []string{"MODEL SOURCE TARGET"},
		`  codevs edit link Aircraft cabin.pressure controls.cabin
  codevs edit link Campus desks lans.office
  codevs edit link Spread 'sw.clients[*]' 'hw.desks.pc[*]'`, parseEnds},
	{"remove", "Remove a coupling, a mapping, or a port with its couplings", []string{"MODEL SOURCE TARGET", "MODEL [in|out] PORT"},
		`  codevs edit remove Aircraft cabin.pressure controls.cabin
  codevs edit remove Cabin out pressure`,
		func(op *edit.Operation, words []string) bool {
			return parseMember(op, words, &op.Name) && !strings.Contains(op.Name, "->") || parseEnds(op, words)
		}},
	{"cut", "Remove a part, with its couplings and mappings", []string{"MODEL PART"}, "  codevs edit cut Aircraft cabin",
		func(op *edit.Operation, words []string) bool { return parseMember(op, words, &op.Name) }},
	{"delete", "Remove a model, and cut the parts that use it", []string{"MODEL"}, "  codevs edit delete Cabin",
		func(_ *edit.Operation, words []string) bool { return len(words) == 0 }},
	{"copy", "Copy a model or a part", []string{"MODEL NEW", "MODEL PART NEW"},
		`  codevs edit copy Cabin Galley
  codevs edit copy Aircraft cabin galley`, parseNewName},
	{"rename", "Rename a declaration or a member, with every reference", []string{"MODEL NEW", "MODEL [KIND] MEMBER NEW"},
		`  codevs edit rename Cabin Galley
  codevs edit rename Aircraft cabin galley
  codevs edit rename Aircraft in temp heat`, parseNewName},
	{"set", "Give a part an argument or a multiplicity, or a port a type", []string{"MODEL PART PARAMETER=VALUE", "MODEL PART COUNT", "MODEL [in|out] PORT TYPE"},
		`  codevs edit set Lans office 'bandwidth=1 Gbps'
  codevs edit set Lans office bandwidth=   # takes the argument away
  codevs edit set Farm servers 8
  codevs edit set Cabin in temp real`, parseSet},
}

func (f editForm) usage() string {
	prefix := "  codevs edit " + f.op + " "
	return prefix + strings.Join(f.forms, "\n"+prefix)
}

// read takes the operands in their documented order, and also with the kind first
// (`in Cabin temp`) and with a dot after the model (`Aircraft.cabin`).
func (f editForm) read(words []string, declared func(name string) bool) (edit.Operation, bool) {
	op := edit.Operation{Op: f.op}
	if len(words) > 1 && !declared(words[0]) && words[0] == "model" {
		words = words[1:]
	}
	if f.op == "add" && (!declared(words[0]) || slices.Contains(edit.ModelKinds(), words[0])) && parseNewModel(&op, words) {
		return op, true
	}
	var kind []string
	if len(words) > 1 && !declared(words[0]) && memberKind(words[0]) != "" {
		kind, words = words[:1], words[1:]
	}
	if model, member, ok := strings.Cut(words[0], "."); ok && !declared(words[0]) && declared(model) {
		words = slices.Concat([]string{model, member}, words[1:])
	}
	op.Model = words[0]
	ok := f.parse(&op, slices.Concat(kind, words[1:]))
	return op, ok
}

// memberKind returns the kind that word stands for, or "".
func memberKind(word string) string {
	if word == "input" || word == "output" {
		return strings.TrimSuffix(word, "put")
	}
	if edit.IsMemberKind(word) {
		return word
	}
	return ""
}

// parseMember gives each field a word, and the kind one more before them, if there is one.
func parseMember(op *edit.Operation, words []string, fields ...*string) bool {
	if len(words) == len(fields)+1 && memberKind(words[0]) != "" {
		op.Kind, words = memberKind(words[0]), words[1:]
	}
	if len(words) != len(fields) {
		return false
	}
	for i, field := range fields {
		*field = words[i]
	}
	if port, ok := strings.CutPrefix(op.Name, "self."); ok && op.Op != "add" {
		op.Name, op.Kind = port, cmp.Or(op.Kind, "port")
	}
	return true
}

func parseNewModel(op *edit.Operation, words []string) bool {
	var parent string
	if n := len(words); n > 3 && words[n-2] == "is" {
		words, parent = words[:n-2], words[n-1]
	}
	kind := strings.Join(words[:len(words)-1], " ")
	// Two words can be nothing else, so a misspelt kind gets its own message.
	if !slices.Contains(edit.ModelKinds(), kind) && (len(words) != 2 || memberKind(kind) != "" || strings.Contains(kind, ".")) {
		return false
	}
	op.Kind, op.Name, op.Type = kind, words[len(words)-1], parent
	return true
}

func parseAdd(op *edit.Operation, words []string) bool {
	if op.Kind = "part"; len(words) > 1 && memberKind(words[0]) != "" {
		op.Kind, words = memberKind(words[0]), words[1:]
	}
	if len(words) == 0 || len(words) > 2 {
		return false
	}
	op.Name, op.Type = strings.TrimSuffix(words[0], ":"), strings.Join(words[1:], "")
	if name, typ, ok := strings.Cut(op.Name, ":"); ok && len(words) == 1 {
		op.Name, op.Type = name, typ
	}
	return op.Kind != "part" || op.Type != ""
}

// parseEnds also takes an arrow between the ends.
func parseEnds(op *edit.Operation, words []string) bool {
	if len(words) == 1 {
		words = strings.Split(strings.Replace(words[0], "<->", "->", 1), "->")
	} else if len(words) == 3 && slices.Contains([]string{"->", "<->", "to"}, words[1]) {
		words = []string{words[0], words[2]}
	}
	if len(words) != 2 {
		return false
	}
	op.Name, op.Source, op.Target = "", words[0], words[1]
	return true
}

func parseNewName(op *edit.Operation, words []string) bool {
	if len(words) == 1 {
		op.NewName = words[0]
		return true
	}
	return parseMember(op, words, &op.Name, &op.NewName)
}

// assignment matches `parameter=value`, and no comparison.
var assignment = regexp.MustCompile(`^([^=<>!"(]+)=($|[^=].*)`)

func parseSet(op *edit.Operation, words []string) bool {
	if len(words) == 0 {
		return false
	}
	last := len(words) - 1
	if match := assignment.FindStringSubmatch(words[last]); match != nil {
		words = append(words[:last:last], strings.TrimSpace(match[1]), match[2])
	}
	if part, parameter, ok := strings.Cut(words[0], "."); ok && len(words) == 2 && part != "self" && !strings.HasPrefix(part, "`") {
		words = []string{part, parameter, words[1]}
	}
	return parseMember(op, words, &op.Name, &op.Value) || parseMember(op, words, &op.Name, &op.Parameter, &op.Value)
}
