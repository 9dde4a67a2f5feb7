package ir

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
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
func Format(v Value) string { return string(appendValue(nil, v, false)) }

// AppendKey appends text that differs for any two values that a model could
// tell apart.
func AppendKey(key []byte, v Value) []byte { return appendValue(key, v, true) }

func appendValue(out []byte, v Value, exact bool) []byte {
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
		return appendComposite(out, v, exact)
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

func appendComposite(out []byte, c *Composite, exact bool) []byte {
	brackets := "[]"
	if c.Type.Kind == RecordKind {
		brackets = "()"
	}
	out = append(appendType(out, c.Type, exact), brackets[0])
	for i, item := range c.Items {
		if i > 0 {
			out = append(out, ", "...)
		}
		if c.Type.Kind == RecordKind {
			out = append(out, c.Type.Fields[i].Name+" = "...)
		}
		out = appendValue(out, item, exact)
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
