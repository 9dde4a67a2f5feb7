package ir

import (
	"cmp"
	"errors"
	"fmt"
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
		text := string(appendValue(nil, v, false, maxSteps-m.steps)) // one that is cut short is past the limit
		m.owed.bytes += len(text)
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
			return must(IntOperation(Subtract, 0, v))
		}
		return v
	}
	x := realFunctions[op](v.(float64))
	if op != Floor && op != Ceil && op != Round {
		return x
	}
	return must(Whole(x))
}

func (m *Evaluator) binary(op Op, a, b Value) Value {
	if op == Equal || op == NotEqual {
		m.compare(a)
		return equal(a, b) == (op == Equal)
	}
	orders := op >= Less && op <= AtLeast
	switch a := a.(type) {
	case int64:
		if orders {
			return ordering(op, a, b.(int64))
		}
		return must(IntOperation(op, a, b.(int64)))
	case float64:
		if orders {
			return ordering(op, a, b.(float64))
		}
		return must(RealOperation(op, a, b.(float64)))
	}
	x, y := a.(string), b.(string)
	if op != Add {
		m.spend(len(x) + len(y))
		return ordering(op, x, y)
	}
	m.owed.bytes += len(x) + len(y)
	m.spend(len(x) + len(y))
	return x + y
}

// compare charges for comparing v with another value.
func (m *Evaluator) compare(v Value) {
	switch v := v.(type) {
	case string:
		m.owe(len(v) / itemBytes)
	case *Composite:
		m.spend(stepsPerItem * len(v.Items))
		for _, item := range v.Items {
			m.compare(item)
		}
	}
}

var (
	errOverflow = errors.New("integer overflow")
	errZero     = errors.New("division by zero")
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(failure{err})
	}
	return v
}

// RealFunction returns what op does to one real, or nil.
func RealFunction(op Op) func(float64) float64 { return realFunctions[op] }

// Whole returns a real that has no fraction as an int.
func Whole(x float64) (int64, error) {
	if !(x >= math.MinInt64 && x < math.MaxInt64) { // NaN too
		return 0, fmt.Errorf("%s is not in the range of an int", formatReal(x))
	}
	return int64(x), nil
}

// IntOperation is the arithmetic of ints, with min and max.
func IntOperation(op Op, a, b int64) (result int64, err error) {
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
			return 0, errZero
		}
		if result = a % b; result != 0 && (result < 0) != (b < 0) {
			result += b
		}
	case Min:
		result = min(a, b)
	case Max:
		result = max(a, b)
	}
	if overflow {
		return 0, errOverflow
	}
	return result, nil
}

// RealOperation is the arithmetic of reals, with min, max and pow.
func RealOperation(op Op, a, b float64) (float64, error) {
	switch op {
	case Add:
		return a + b, nil
	case Subtract:
		return a - b, nil
	case Multiply:
		return a * b, nil
	case Divide:
		if b == 0 {
			return 0, errZero
		}
		return a / b, nil
	case Min:
		return min(a, b), nil
	case Max:
		return max(a, b), nil
	}
	return math.Pow(a, b), nil
}

func ordering[T cmp.Ordered](op Op, a, b T) Value {
	switch op {
	case Less:
		return a < b
	case AtMost:
		return a <= b
	case Greater:
		return a > b
	}
	return a >= b
}
