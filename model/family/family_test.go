package family_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/family"
	"github.com/codevs-lang/codevs/model/instance"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/syntax"
)

func symbol(name string) check.Symbol { return check.Symbol{Package: ".", Name: name} }

func analyze(t *testing.T, text string, allowed source.Code) *check.Analysis {
	t.Helper()
	snap := check.Once(check.Input{Path: "a.devs", Syntax: syntax.Parse(source.NewFile("a.devs", text), nil), Package: "."})
	for _, d := range snap.Diagnostics("a.devs") {
		if d.Severity == source.Error && d.Code != allowed {
			t.Fatalf("%s: %s\n%s", d.File.Slice(d.Span), d.Message, text)
		}
	}
	return snap.Analyze()
}

func shape(n instance.Node) string {
	text := n.ModelName() + "/" + n.Layout.Aspect + "("
	for part := range n.Parts() {
		text += shape(part)
	}
	return text + ")"
}

// list checks that the first members, each after the head of an instance, are
// sound and distinct. It returns how many there are.
func list(t *testing.T, f *family.Family, text, head string, limit int) (n int) {
	t.Helper()
	for lines := range f.Members() {
		text += fmt.Sprintf("\ninstance I%d %s\n%s\n}", n, head, strings.Join(lines, "\n"))
		if n++; n == limit {
			break
		}
	}
	a, seen := analyze(t, strings.Replace(text, "instance Top", "// ", 1), ""), map[string]bool{}
	for i := range n {
		root, err := instance.Root(a, symbol(fmt.Sprint("I", i)))
		if err != nil || seen[shape(root)] {
			t.Fatalf("I%d is no new instance (%v):\n%s", i, err, text)
		}
		seen[shape(root)] = true
	}
	return n
}

const two = "abstract A { param n = 1 }\natomic X is A { }\natomic Y is A { }\n"

func TestCount(t *testing.T) {
	const row = "coupled Row { param n = 1; param m = n; part a: A[m] }\n"
	const shop = "coupled S { part p: A; aspect one { part a: A[2] }; aspect two { part b: A } }\n"
	for text, want := range map[string]string{
		"coupled Top { }":               "1",
		"coupled Top { part a: A[30] }": "1073741824",
		"coupled Top { part a: X }\natomic Z is X { }\natomic W is Z { }":                      "3",
		"abstract N { }\ncoupled Top { part a: N }":                                            "0",
		"abstract N { }\ncoupled Top { part a: N[0]; part b: A }":                              "2",
		row + "coupled Top { part r: Row[3](n = index) }":                                      "8",
		row + "coupled Big is Row { n = 3 }\ncoupled Top { part r: Row }":                      "10",
		row + "coupled Big is Row { n = 3 }\ncoupled Top { part r: Row(n = 2) }":               "8",
		"coupled C is A { part x: X[n] }\natomic Z is X { }\ncoupled Top { part a: A(n = 3) }": "11",
		row + "instance Top of Row { set n = 4; choose a[1] = Y }":                             "8",
		row + "instance Top of Row { set n = 4; choose a[*] = Y }":                             "1",
		shop + "instance Top of S { }":                                                         "12",
		shop + "instance Top of S { choose self = aspect two }":                                "4",
		shop + "instance Top of S { choose a[0] = X }":                                         "4",
		"coupled C is A { part l, r: A }\ncoupled Top { part a: A }":                           "infinite",
		"abstract N { }\ncoupled C is N { part n: N }\ncoupled Top { part n: N }":              "0",
		"abstract N { }\ncoupled C is A { part a: A; part n: N }\ncoupled Top { part a: A }":   "2",
		"coupled C is A { part a: A[min(n, 1)](n = n - 1) }\ncoupled Top { part a: A(n = 2) }": "7",
	} {
		text = two + text
		f, err := family.Of(analyze(t, text, source.UnresolvedChoice), symbol("Top"))
		if err != nil {
			t.Fatal(text, err)
		}
		got, listed, head := "infinite", int64(40), "of Top {"
		if !f.Infinite {
			got, listed = f.Count.String(), min(listed, f.Count.Int64())
		}
		if _, own, ok := strings.Cut(text, "instance Top"); ok {
			head = strings.TrimSuffix(own, "}")
		}
		if n := list(t, f, text, head, 40); got != want || int64(n) != listed {
			t.Errorf("%s\nhas %s members and lists %d, want %s", text, got, n, want)
		}
	}
}

func TestHuge(t *testing.T) {
	of := func(text string) (*family.Family, error) { return family.Of(analyze(t, two+text, ""), symbol("Top")) }
	if f, err := of("coupled Top { part a: A[1000000](n = index) }"); err != nil || f.Count.Cmp(new(big.Int).Lsh(big.NewInt(1), 1e6)) != 0 {
		t.Error("the count is not 2^1000000:", err)
	}
	if f, err := of("coupled Top { part a: A[9000000] }"); err != nil || f.Count != nil || f.Infinite || int(f.Log10) != 2709269 {
		t.Error("2^9000000 is not given roughly:", err)
	}
	if _, err := of("coupled C is A { part a: A[min(n, 1)](n = n + 1) }\ncoupled Top { part a: A }"); err == nil {
		t.Error("a family of ever new shapes was counted")
	}
}

// randomFamily has levels of models, each with parts from the levels below.
func randomFamily(r *rand.Rand) string {
	text, models := two, []string{"A", "X"}
	part := func(name string) string {
		count := []string{"", "", "[n]", "[2]", "[3]"}[r.IntN(5)]
		args := []string{"", "(n = n)", "(n = 0)", "(n = index)"}[r.IntN(3+min(len(count), 1))]
		return fmt.Sprintf("part %s: %s%s%s", name, models[r.IntN(len(models))], count, args)
	}
	for _, name := range []string{"B", "C", "Top"} {
		body := part("p")
		if r.IntN(2) == 0 {
			body = fmt.Sprintf("aspect u { %s }; aspect v { %s }", body, part("q"))
		}
		text += fmt.Sprintf("coupled %s { param n = 1; %s }\n", name, body)
		if r.IntN(2) == 0 {
			text += fmt.Sprintf("coupled %s2 is %[1]s { n = %d; %s }\n", name, r.IntN(3), part("r"))
		}
		models = append(models, name)
	}
	return text
}

// brute counts the members below b one element at a time, sharing nothing.
func brute(a *check.Analysis, b *check.Binding) *big.Int {
	sum := new(big.Int)
	for _, b := range b.Aspects() {
		product := big.NewInt(1)
		for at := range b.Spots() {
			ways := new(big.Int)
			for name, kind := range a.Snapshot().Names(".") {
				if kind > syntax.Abstract && a.IsA(symbol(name), b.Layout.Parts.List[at.Part].Model) {
					ways.Add(ways, brute(a, b.ElementAs(at, symbol(name))))
				}
			}
			product.Mul(product, ways)
		}
		sum.Add(sum, product)
	}
	return sum
}

func TestRandomFamilies(t *testing.T) {
	const most = 100
	r := rand.New(rand.NewPCG(3, 4))
	for range 150 {
		text := randomFamily(r)
		a := analyze(t, text, "")
		f, err := family.Of(a, symbol("Top"))
		if err != nil {
			t.Fatal(text, err)
		}
		want, n := brute(a, a.Root(symbol("Top"))), list(t, f, text, "of Top {", most)
		if c := want.Cmp(big.NewInt(int64(n))); f.Count.Cmp(want) != 0 || c < 0 || c > 0 && n < most {
			t.Fatalf("%s\ncounts %v and lists %d, want %v", text, f.Count, n, want)
		}
	}
}
