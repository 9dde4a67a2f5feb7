package sim

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestTooManyPackets(t *testing.T) {
	const tooMany = "the packets on their way pass the limit of 1 billion"
	send := func(size string) string { return "method m {\nsend s.m(" + size + ") }" }
	wire, noEnd := oneWire("delay = 0"), math.NaN()
	for name, c := range map[string]struct {
		text  string
		until float64
		want  string
	}{
		"a request":       {twoHosts(send("1e15"), "", routed), noEnd, "a.devs:2: sw.c, at time 0: with this message of 1e+15 bytes, " + tooMany},
		"a reply":         {twoHosts("method m { call s.m(0) }", "\nreply 1e15\nwait 1", wire), noEnd, "a.devs:3: sw.s, at time 1.0001: with this message of 1e+15"},
		"a far end":       {twoHosts(send("1e15"), "", wire), 1e8, tooMany},
		"no end":          {twoHosts(send("1e15"), "", wire), math.Inf(1), tooMany},
		"a tiny mtu":      {strings.Replace(twoHosts(send("1 MB"), "", wire), "900 B", "1e-6", 1), noEnd, tooMany},
		"many messages":   {twoHosts("method m { for i in 0..1000 { send s.m(10 GB) } }", "", wire), noEnd, tooMany},
		"a slow router":   {strings.Replace(twoHosts(send("1e15"), "", routed), "8 Mbps", "inf", 1), noEnd, tooMany},
		"a near end":      {twoHosts(send("1e15"), "", routed), 10, "<nil>"},
		"a long backlog":  {twoHosts("method m { for i in 0..200000 { send s.m(1e12) } }", "", wire), 10, "<nil>"},
		"an endless link": {twoHosts(send("1e15"), "", oneWire("bandwidth = inf, delay = 1")), noEnd, "<nil>"},
		"a spoiling link": {twoHosts(send("1e15"), "", oneWire("errorRate = 0.999999")), 2e6, "<nil>"},
		"one host":        {oneHost("application A { uses b: B; method m { send b.m(1e15) }; start m }\napplication B { method m { } }", "part a: A; part b: B", ""), noEnd, "<nil>"},
	} {
		_, err := compile(t, c.text).Run(t.Context(), Options{Until: c.until})
		if !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v\nwant %s", name, err, c.want)
		}
	}
}

// The strings count as memory for each copy, but share their bytes, which keeps this test quick.
func TestValuesThatDouble(t *testing.T) {
	const trees, text = "deeply nested lists and records have grown past the limit", "a string has grown past the limit"
	const long = "let s = \"x\"; for i in 0..20 { s += s }"
	part := func(statement string) string {
		return "type Pair = record { l: any, r: any }\nfunc twice(x: any): any { return [x, x] }\n" +
			"atomic A { state a: any; state l: list<any>; state n = 0\ninit { " + long + "; a = s; push(l, s) }\n" +
			"phase p { after 1; internal {\n" + statement + " // here\n} } }\ncoupled Top { part a: A[3] }"
	}
	types := "type T0 = record { s: string }\n"
	chain := long + "; let t0 = T0(s = s)"
	for i := range 30 {
		types += fmt.Sprintf("type T%d = record { l: T%d, r: T%d }\n", i+1, i, i)
		chain += fmt.Sprintf("; let t%d = T%d(l = t%d, r = t%d)", i+1, i+1, i, i)
	}
	for _, c := range []struct{ text, want string }{
		{part("for i in 0..100 { a = [a, a] }"), trees},
		{part("a = [a, a]"), trees},
		{part("a = [[a], [a], [a]]"), trees},
		{part("a = Pair(l = a, r = a)"), trees},
		{part("push(l, l)"), trees},
		{part("a = twice(a)"), trees},
		{oneHost("application A { state a: any; method m { "+long+"; a = s\nfor i in 0..100 { a = [a, a]; wait 1 } // here\n}; start m }", "part a: A", ""), trees},
		{part("for i in 0..1000 { push(l, a) }; a = str(l)"), text},
		{part("for i in 0..1000 { push(l, a) }; a = l; n = a"), "a value of type list<any> is not of type int"},
		{types + strings.Replace(part(chain), "0..20", "0..14", 2), trees},
	} {
		m := compile(t, c.text)
		_, err := m.Run(t.Context(), Options{Until: 100})
		f, line := faultIn(t, err)
		if !strings.Contains(f.Message, c.want) || !strings.HasSuffix(line, "// here") {
			t.Errorf("%s\ngot %q, on the line %q", c.text, f, line)
		}
	}
}

func TestLargeValuesThatAreNoTrees(t *testing.T) {
	m := compile(t, `type Frame = record { payload: any }
atomic A { state queue: list<any>; state table: list<list<list<string>>>; state n = 0
  init { let s = "x"; for i in 0..20 { s += s }
    for i in 0..500 { push(queue, Frame(payload = Frame(payload = Frame(payload = [s])))); push(table, [[s]]) }
    let copy = table; n = len(copy) + len(queue) } }
coupled Top { part a: A }`)
	if _, err := m.Run(t.Context(), m.Options()); err != nil {
		t.Error(err)
	}
}

func TestStatesCanBeShownWhereverMemoryRunsOut(t *testing.T) {
	m := compile(t, `type R = record { s: string, x: any }
atomic A { state a: any = [1, 2, 3]; state l: list<any>
  phase p { after 1; internal { push(l, a); a = R(s = "abc", x = [a, a]) } } }
coupled Top { part a: A }`)
	for memory := 400; memory < 4000; memory += 8 {
		result, err := m.Run(t.Context(), Options{Until: 100, Memory: memory})
		if got := states(result); err == nil || !strings.HasPrefix(got, "a.a=") {
			t.Fatalf("with %d bytes: %q, %v", memory, got, err)
		}
	}
}
