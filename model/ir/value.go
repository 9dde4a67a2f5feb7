package ir

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A Value is a bool, int64, float64, string, Signal, Entry or *Composite. A nil
// Value is one that is not known.
type Value any

// Signal is the empty signal, the zero value of any.
type Signal struct{}

// An Entry is a value of an enum.
type Entry struct {
	Type  *Type
	Index int
}

// A Composite is a list or a record.
type Composite struct {
	Type  *Type
	Items []Value
}

// TypeOf returns the type of v.
func TypeOf(v Value) *Type {
	switch v := v.(type) {
	case bool:
		return Bool
	case int64:
		return Int
	case float64:
		return Real
	case string:
		return String
	case Signal:
		return Any
	case Entry:
		return v.Type
	case *Composite:
		return v.Type
	}
	return Invalid
}

func equal(a, b Value) bool {
	switch a := a.(type) {
	case int64:
		if b, ok := b.(float64); ok {
			return float64(a) == b
		}
	case float64:
		if b, ok := b.(int64); ok {
			return a == float64(b)
		}
	case *Composite:
		b, ok := b.(*Composite)
		return ok && a.Type.Is(b.Type) && slices.EqualFunc(a.Items, b.Items, equal)
	}
	return a == b
}

// Format returns v as it would be written in a model.
func Format(v Value) string { return string(appendValue(nil, v, false, math.MaxInt)) }

// Abbreviate returns the first n characters of what [Format] would, without making the rest.
func Abbreviate(v Value, n int) string {
	return fmt.Sprintf("%.*s", n, appendValue(nil, v, false, n*utf8.UTFMax))
}

// Size returns about how many bytes v takes, as a value or as text, counting no
// further than most. A string that many items share counts for each.
func Size(v Value, most int) (size int) {
	switch v := v.(type) {
	case string:
		size = len(v)
	case Entry:
		size = len(v.Type.Name) + len(v.Type.Fields[v.Index].Name)
	case *Composite:
		size = itemBytes + len(v.Type.Name)
		for i := 0; i < len(v.Items) && size < most; i++ {
			if v.Type.Kind == RecordKind {
				size += len(v.Type.Fields[i].Name)
			}
			size += itemBytes + Size(v.Items[i], most-size)
		}
	}
	return min(size, most)
}

// AppendKey appends text that differs for any two values that a model could
// tell apart.
func AppendKey(key []byte, v Value) []byte { return appendValue(key, v, true, math.MaxInt) }

// appendValue may leave out items once out is longer than most.
func appendValue(out []byte, v Value, exact bool, most int) []byte {
	switch v := v.(type) {
	case bool:
		return strconv.AppendBool(out, v)
	case int64:
		return strconv.AppendInt(out, v, 10)
	case float64:
		return append(out, formatReal(v)...)
	case string:
		return strconv.AppendQuote(out, v)
	case Signal:
		return append(out, "()"...)
	case Entry:
		return append(appendType(out, v.Type, exact), "."+v.Type.Fields[v.Index].Name...)
	case *Composite:
		return appendComposite(out, v, exact, most)
	}
	return append(out, '?')
}

func appendType(out []byte, t *Type, exact bool) []byte {
	if !exact {
		return append(out, t.Name...)
	}
	for ; t.Kind == ListKind; t = t.Elem {
		out = append(out, '*')
	}
	return fmt.Appendf(out, "%p", t) // two types can have one name
}

func appendComposite(out []byte, c *Composite, exact bool, most int) []byte {
	brackets := "[]"
	if c.Type.Kind == RecordKind {
		brackets = "()"
	}
	out = append(appendType(out, c.Type, exact), brackets[0])
	for i, item := range c.Items {
		if len(out) > most {
			return out
		}
		if i > 0 {
			out = append(out, ", "...)
		}
		if c.Type.Kind == RecordKind {
			out = append(out, c.Type.Fields[i].Name+" = "...)
		}
		out = appendValue(out, item, exact, most)
	}
	return append(out, brackets[1])
}

func formatReal(x float64) string {
	switch size := math.Abs(x); {
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	case math.IsNaN(x), size >= 1e21, size < 1e-6 && x != 0:
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}
