package code

import (
	"math"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/ir"
)

// A model would take some seconds and 400 MB to get this far.
func TestAListHasALimit(t *testing.T) {
	defer func() {
		if f, _ := recover().(Fault); !strings.Contains(f.Message, "past the limit of 10 million items") {
			t.Errorf("got the fault %q", f.Message)
		}
	}()
	NewMachine(NewProgram(nil), math.MaxInt).resize(new(box), MaxItems+1)
}

func TestAZeroValueCanBeATree(t *testing.T) {
	defer func() {
		if f, _ := recover().(Fault); !strings.Contains(f.Message, "deeply nested") {
			t.Errorf("got the fault %q", f.Message)
		}
	}()
	pair := ir.Int
	for range 16 {
		pair = &ir.Type{Kind: ir.RecordKind, Fields: []ir.Field{{Name: "l", Type: pair}, {Name: "r", Type: pair}}}
	}
	m := NewMachine(NewProgram(nil), math.MaxInt)
	m.Begin()
	m.trees = MaxTrees - 1<<20
	m.Zero(new(Value), pair)
}
