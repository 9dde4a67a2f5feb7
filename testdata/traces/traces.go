// Package traces reads the recordings of real typing that tests replay. They
// are github.com/josephg/editing-traces (CC BY 4.0), and not in this project.
package traces

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
)

// The names of the traces with one typist, and of those with several at once.
var (
	Sequential = []string{"sveltecomponent", "rustcode", "json-crdt-patch"}
	Concurrent = []string{"friendsforever", "clownschool"}
)

// A Trace starts from the empty text.
type Trace struct {
	End          string        `json:"endContent"`
	Transactions []Transaction `json:"txns"`
}

// A Transaction is what one typist did at once, to the merge of its parents.
type Transaction struct {
	Agent   int     `json:"agent"`
	Parents []int   `json:"parents"`
	Patches []Patch `json:"patches"`
}

// A Patch counts code points.
type Patch struct {
	At, Delete int
	Insert     string
}

// UnmarshalJSON reads the three fields from an array.
func (p *Patch) UnmarshalJSON(raw []byte) error {
	return json.Unmarshal(raw, &[]any{&p.At, &p.Delete, &p.Insert})
}

// Read returns a trace from CODEVS_TESTDATA, and skips the test if that is not set.
func Read(t testing.TB, name string) Trace {
	t.Helper()
	dir := os.Getenv("CODEVS_TESTDATA")
	if dir == "" {
		t.Skip("CODEVS_TESTDATA is not set, so there are no traces to replay")
	}
	packed, err := os.ReadFile(filepath.Join(dir, "traces", name+".json.gz"))
	if err != nil {
		t.Fatal(err)
	}
	var trace Trace
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		err = json.NewDecoder(r).Decode(&trace)
	}
	if err != nil {
		t.Fatal(err)
	}
	return trace
}
