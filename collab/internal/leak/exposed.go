package leak

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/seal"
	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
)

// An Exposure is a function that a sealed file calls and that others can change.
// Whoever changes it is handed the private values of those calls.
type Exposure struct {
	Sealed   string `json:"sealed"`
	Function string `json:"function"`
	File     string `json:"file"` // that declares it
}

func (e Exposure) String() string {
	return fmt.Sprintf("%s uses the function %s of %s, which others can change so that it gives your private values away; "+
		"move it into the sealed file, or put your owner line at the top of %[3]s", e.Sealed, e.Function, e.File)
}

// Exposures returns those of the sealed files in snap whose text an account has. They are in order.
func Exposures(snap *check.Snapshot, account string) (all []Exposure) {
	analysis := snap.Analyze()
	for path, file := range snap.Files() {
		if !seal.Is(path) || seal.IsInterface(file.Source.Text) {
			continue
		}
		met := map[check.Symbol]bool{}
		mentions := analysis.MentionsIn(path, func(syntax.Placed) bool { return true })
		for i := 0; i < len(mentions); i++ {
			o := mentions[i].Object
			if o.Class != check.Function || o.Place.Decl == nil || seal.Is(o.Place.Path) || std.Holds(o.Place.Path) {
				continue
			}
			if sym := snap.Symbol(o.Place.Origin); !met[sym] {
				met[sym], mentions = true, append(mentions, analysis.Mentions(sym)...)
				if !ownedAlone(snap.File(o.Place.Path), account) {
					all = append(all, Exposure{path, sym.Name, o.Place.Path})
				}
			}
		}
	}
	slices.SortFunc(all, func(a, b Exposure) int {
		return cmp.Or(cmp.Compare(a.Sealed, b.Sealed), cmp.Compare(a.File, b.File), cmp.Compare(a.Function, b.Function))
	})
	return all
}

func ownedAlone(f *syntax.File, account string) bool {
	return f.Owner != nil && len(f.Owner.Names) == 1 && strings.EqualFold(f.Owner.Names[0].Name, account)
}
