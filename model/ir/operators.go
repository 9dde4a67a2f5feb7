package ir

import (
	"cmp"
	"math"
	"unicode/utf8"
)

var realFunctions = map[Op]func(float64) float64{
	Negate: func(x float64) float64 { return -x },
	Abs:    math.Abs, Sqrt: math.Sqrt, Exp: math.Exp, Log: math.Log, Sin: math.Sin, Cos: math.Cos,
	Floor: math.Floor, Ceil: math.Ceil, Round: math.Round,
}

func (m *Evaluator) unary(op Op, v Value) Value {
	if op == Str {
		if _, ok := v.(string); ok {
			return v
		}
		text := Format(v)
		m.spend(len(text))
		return text
	}
	switch v := v.(type) {
	case bool:
		return !v
	case string:
		m.spend(len(v) / stepsPerItem)
		return int64(utf8.RuneCountInString(v))
	case *Composite:
		return int64(len(v.Items))
	case int64:
		if op == Negate || op == Abs && v < 0 {
			return intOperation(Subtract, 0, v)
		}
		return v
	}
	x := realFunctions[op](v.(float64))
	if op != Floor && op != Ceil && op != Round {
		return x
	}
	if !(x >= math.MinInt64 && x < math.MaxInt64) { // NaN too
		fail("%s is not in the range of an int", formatReal(x))
	}
	return int64(x)
}

func (m *Evaluator) binary(op Op, a, b Value) Value {
	if op == Equal || op == NotEqual {
		return equal(m.own(a), b) == (op == Equal) // own charges for the size
	}
	switch a := a.(type) {
	case int64:
		return intOperation(op, a, b.(int64))
	case float64:
		return realOperation(op, a, b.(float64))
	}
	x, y := a.(string), b.(string)
	m.spend(len(x) + len(y))
	if op == Add {
		return x + y
	}
	return ordering(op, x, y)
}

func intOperation(op Op, a, b int64) Value {
	var result int64
	var overflow bool
	switch op {
	case Add:
		result = a + b
		overflow = (result > a) != (b > 0)
	case Subtract:
		result = a - b
		overflow = (result < a) != (b > 0)
	case Multiply:
		result = a * b
		overflow = a != 0 && (result/a != b || a == -1 && b == math.MinInt64)
	case Modulo:
		if b == 0 {
			fail("division by zero")
		}
		if result = a % b; result != 0 && (result < 0) != (b < 0) {
			result += b
		}
	default:
		return ordering(op, a, b)
	}
	if overflow {
		fail("integer overflow")
	}
	return result
}

func realOperation(op Op, a, b float64) Value {
	switch op {
	case Add:
		return a + b
	case Subtract:
		return a - b
	case Multiply:
		return a * b
	case Divide:
		if b == 0 {
			fail("division by zero")
		}
		return a / b
	case Pow:
		return math.Pow(a, b)
	}
	return ordering(op, a, b)
}

func ordering[T cmp.Ordered](op Op, a, b T) Value {
	switch op {
	case Less:
		return a < b
	case AtMost:
		return a <= b
	case Greater:
		return a > b
	case AtLeast:
		return a >= b
	case Min:
		return min(a, b)
	default:
		return max(a, b)
	}
}
