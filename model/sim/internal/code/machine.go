// Package code compiles checked behaviour to closures, and runs it. It knows
// nothing of time or couplings.
//
// No function reaches itself, so every variable and every intermediate result
// has a fixed slot in the [Machine], and a call needs no stack.
package code

import (
	"fmt"
	"sync/atomic"
	"unsafe"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/ir"
)

// Limits on what a model may do.
const (
	MaxSteps   = 100_000_000 // of one transition; a step is a turn of a loop, a call, or the copying of an item
	MaxItems   = 10_000_000  // of a list
	MaxText    = 16 << 20    // bytes of a string
	MaxNesting = 1000        // of values, which only `any` lets grow
	MaxTrees   = 224 << 20   // bytes of all trees; see [nesting]
)

const (
	bytesPerStep = 16
	valueSize    = int(unsafe.Sizeof(Value{}))
	boxSize      = int(unsafe.Sizeof(box{}))
)

// A Fault ends a run. It is what a [Machine] panics with.
type Fault struct {
	Message string
	Place   check.Place
}

// A Machine runs the routines of one [Program], for one run. Its user sets what
// a routine may read, runs it, and looks at what it has set.
type Machine struct {
	Params, States          []Value
	Random                  *Stream
	Now, Elapsed, Remaining float64
	Emit                    func(port int, v *Value) // v is lent

	Phase   int
	Entered bool // there was a goto

	// Memory is how many more bytes values may take. Storage is reused and
	// never freed, so that bounds what they hold.
	Memory int

	trees    int // how many bytes those take
	branches int // the deep lists and records so far, in the value that is being stored

	program *Program
	slots   []Value
	frame   []Value // the locals of the routine that is running
	result  *Value
	pause   Pause
	site    Site // of the statement that is running

	// The allowance of steps is handed out in shares, and a long transition notices an interruption between two.
	steps, shares int
	interrupted   atomic.Bool
}

// NewMachine returns a machine for a program that has all its routines.
func NewMachine(p *Program, memory int) *Machine {
	return &Machine{program: p, slots: make([]Value, p.slots), Memory: memory}
}

// At says where a fault from outside any routine belongs.
func (m *Machine) At(site Site) { m.site = site }

// A Context is what a routine needs of the machine in order to go on after another has run.
type Context struct {
	params, frame []Value
	random        *Stream
	site          Site
}

// Enter readies the machine for routines that run during an emit, at a site.
func (m *Machine) Enter(site Site) Context {
	outer := Context{m.Params, m.frame, m.Random, m.site}
	m.site = site
	return outer
}

// Leave returns to the routine that emitted.
func (m *Machine) Leave(c Context) {
	m.Params, m.frame, m.Random, m.site = c.params, c.frame, c.random, c.site
}

// Fail ends the run, at the statement that ran last.
func (m *Machine) Fail(format string, args ...any) {
	panic(Fault{fmt.Sprintf(format, args...), m.program.sites[m.site]})
}

// Begin gives a transition, or an output, its allowance of steps.
func (m *Machine) Begin() { m.steps, m.shares = share, MaxSteps/share-1 }

const share = 1_000_000

// An Interruption is what a [Machine] panics with if it is interrupted in a long transition.
type Interruption struct{}

// Interrupt may be called from any goroutine.
func (m *Machine) Interrupt() { m.interrupted.Store(true) }

// Interrupted reports whether the run should end.
func (m *Machine) Interrupted() bool { return m.interrupted.Load() }

func (m *Machine) spend(steps int) {
	if m.steps -= steps; m.steps < 0 {
		m.nextShare()
	}
}

func (m *Machine) nextShare() {
	if m.Interrupted() {
		panic(Interruption{})
	}
	for ; m.steps < 0; m.steps += share {
		if m.shares--; m.shares < 0 {
			m.Fail("one transition has taken more than the limit of %d million steps", MaxSteps/1_000_000)
		}
	}
}

// NoMemory is the message of a fault that is the whole run's, whichever part meets it.
const NoMemory = "the states, messages and jobs have grown past the limit on memory"

// Hold counts some bytes against [Machine.Memory].
func (m *Machine) Hold(bytes int) {
	if m.Memory -= bytes; m.Memory < 0 {
		m.Fail(NoMemory)
	}
	if m.branches > mostBranches {
		m.holdTree(bytes)
	}
}

// An instruction returns the number of the next.
type instruction struct {
	run  func(*Machine) int
	site Site
}

// The numbers that end a routine: for good, and with the next to come added, for now.
const exit, paused = 1 << 30, 1 << 29

// A Routine is a compiled block, or expression. The nil Routine does nothing.
type Routine struct {
	code       []instruction
	base, size int    // of its frame, among the slots
	borrows    []bool // which of its parameters it leaves alone, so that they can be aliases
}

func (m *Machine) execute(r *Routine, next int) int {
	for code := r.code; next < len(code); {
		m.site = code[next].site
		next = code[next].run(m)
	}
	return next
}

// Run runs a block, or an expression, whose value it lends.
func (m *Machine) Run(r *Routine) *Value {
	if r != nil {
		m.frame = m.slots[r.base:][:r.size]
		m.execute(r, 0)
	}
	return m.result
}

// Give sets a parameter of a routine that is about to run: a handler's message,
// or a local that a filter reads. The value must last until it has run.
func (m *Machine) Give(r *Routine, slot int, v *Value) {
	if r.borrows[slot] {
		m.slots[r.base+slot] = *v
	} else {
		m.Copy(&m.slots[r.base+slot], v)
	}
}

// A Job is a call of a method. The zero Job is at the start of any.
type Job struct {
	frame []Value
	next  int
}

// Restart takes j back to the start of a method, and keeps its storage.
func (j *Job) Restart() { j.next = 0 }

// A Pause is a statement of a method that its application must carry out.
type Pause struct {
	Action      ir.Action // Work, Wait, Reply, Request or Send; Return at the end of the method
	Amount      float64   // cycles, seconds or bytes
	Use, Method int       // of a request or a send: the slot of the `uses`, and the method there
	Site        Site
}

// Resume runs a job of a method up to its next pause.
func (m *Machine) Resume(method *Routine, j *Job) Pause {
	if more := method.size - len(j.frame); more > 0 {
		m.Hold(more * valueSize)
		j.frame = append(j.frame, make([]Value, more)...)
	}
	m.frame = j.frame
	next := m.execute(method, j.next)
	if next < paused || next == exit {
		return Pause{Action: ir.Return}
	}
	m.spend(1) // a loop of pauses that take no time is one transition
	j.next = next - paused
	return m.pause
}
