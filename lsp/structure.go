package lsp

import (
	"slices"

	"go.lsp.dev/protocol"

	"github.com/codevs-lang/codevs/lsp/internal/ide"
	"github.com/codevs-lang/codevs/model/check"
	"github.com/codevs-lang/codevs/model/source"
	"github.com/codevs-lang/codevs/model/std"
	"github.com/codevs-lang/codevs/model/syntax"
	structure "github.com/codevs-lang/codevs/model/view"
)

// The methods of the structure views, which docs/view-protocol.md describes.
const (
	methodTree           = "codevs/tree"
	methodDiagram        = "codevs/diagram"
	methodDidChangeViews = "codevs/didChangeViews"
)

type modelRef struct {
	URI  string `json:"uri"`
	Name string `json:"name"`
}

type treeParams struct {
	Parent string `json:"parent"`
}

type treeNode struct {
	ID           string             `json:"id"`
	Role         structure.Role     `json:"role"`
	Name         string             `json:"name"`
	Kind         string             `json:"kind,omitzero"`
	ModelName    string             `json:"modelName,omitzero"`
	Model        *modelRef          `json:"model,omitzero"`
	Container    *modelRef          `json:"container,omitzero"`
	Aspect       string             `json:"aspect,omitzero"`
	Multiplicity string             `json:"multiplicity,omitzero"`
	Owners       []string           `json:"owners,omitzero"`
	Worst        string             `json:"worst,omitzero"`
	Editable     bool               `json:"editable"`
	HasChildren  bool               `json:"hasChildren"`
	Location     *protocol.Location `json:"location,omitzero"`
}

type treeResult struct {
	Nodes []treeNode `json:"nodes"`
	Stale bool       `json:"stale"`
}

type diagramParams struct {
	Model        modelRef          `json:"model"`
	Aspect       string            `json:"aspect"`
	TextDocument uriParam          `json:"textDocument"`
	Position     protocol.Position `json:"position"`
}

type diagramItem struct {
	Role      structure.Role     `json:"role"`
	Name      string             `json:"name"`
	Location  *protocol.Location `json:"location,omitzero"`
	Model     *modelRef          `json:"model,omitzero"`
	Container *modelRef          `json:"container,omitzero"`
	Direction string             `json:"direction,omitzero"`
	End       string             `json:"end,omitzero"`
	Starts    bool               `json:"starts,omitzero"`
	Source    string             `json:"source,omitzero"`
	Target    string             `json:"target,omitzero"`
	Couplings []string           `json:"couplings,omitzero"`
}

type diagramResult struct {
	Model    *modelRef              `json:"model"`
	Kind     string                 `json:"kind"`
	Aspect   string                 `json:"aspect,omitzero"`
	Aspects  []string               `json:"aspects"`
	SVG      string                 `json:"svg"`
	Items    map[string]diagramItem `json:"items"`
	Editable bool                   `json:"editable"`
	Stale    bool                   `json:"stale"`
}

// A structureView answers from the last good text, in terms of the present one.
type structureView struct {
	*view
	good *check.Snapshot
}

func (s *server) structureView(req request, uri string) (structureView, error) {
	s.analysis.viewed.Store(true)
	v, err := s.view(req, uri)
	if err != nil {
		return structureView{}, err
	}
	return structureView{v, v.lastGood()}, nil
}

func (v structureView) ref(sym check.Symbol) *modelRef {
	origin := v.good.Declaration(sym)
	if origin.Decl == nil {
		return nil
	}
	return &modelRef{v.uriOf(v.good.File(origin.Path).Source), sym.Name}
}

func (v structureView) location(place check.Place) *protocol.Location {
	at, ok := v.good.Locate(place)
	if !ok {
		return nil
	}
	for _, found := range v.locations([]source.Location{v.present(at)}) {
		return &found
	}
	return nil
}

func (v structureView) editable(place check.Place) bool {
	return place.Decl != nil && !place.Decl.Sealed && !std.Holds(place.Path) && v.good.File(place.Path).Dialect == syntax.Native
}

func (s *server) tree(req request) (any, error) {
	if len(req.params) == 0 {
		req.params = []byte("{}")
	}
	params, err := decode[treeParams](req.params)
	if err != nil {
		return nil, err
	}
	v, err := s.structureView(req, "")
	if err != nil {
		return nil, err
	}
	result, shown := treeResult{Nodes: []treeNode{}, Stale: len(v.broken) > 0}, v.analysis.shown()
	for _, n := range structure.NewTree(v.good, v.snapshot, func(key string) bool { return shown[key] }).Children(params.Parent) {
		node := treeNode{
			ID: n.ID, Role: n.Role, Name: n.Name, ModelName: n.ModelName, Model: v.ref(n.Model), Container: v.ref(n.Container),
			Aspect: n.Aspect, Multiplicity: n.Multiplicity, Owners: n.Owners, Worst: n.Worst.String(),
			Editable: v.editable(n.Place), HasChildren: n.HasChildren, Location: v.location(n.Place),
		}
		if n.Kind != syntax.Unknown {
			node.Kind = n.Kind.String()
		}
		result.Nodes = append(result.Nodes, node)
	}
	return &result, nil
}

// shown returns the keys of the files that are in the workspace or open.
func (a *analysis) shown() map[string]bool {
	return ask(a, func() map[string]bool {
		keys := map[string]bool{}
		for key := range a.snapshot.Files() {
			keys[key] = a.project.Shown(key) && !isCopy(key)
		}
		return keys
	})
}

func (s *server) diagram(req request) (any, error) {
	params, err := decode[diagramParams](req.params)
	if err != nil {
		return nil, err
	}
	uri := params.Model.URI + params.TextDocument.URI
	v, err := s.structureView(req, uri)
	if err != nil {
		return nil, err
	}
	sym, aspect := check.Symbol{Package: v.packageOf(uri), Name: params.Model.Name}, params.Aspect
	if params.Model.URI == "" && v.text != nil {
		sym.Name, aspect = ide.ModelAt(v.snapshot.File(v.key), v.offsetOf(params.Position))
	}
	if v.good.Declaration(sym).Decl == nil { // it has never been whole
		v.good = v.snapshot
	}
	d := structure.Draw(v.good.Analyze(), sym, aspect)
	if d == nil {
		return nil, nil
	}
	result := &diagramResult{
		Model: v.ref(sym), Kind: d.Model.Kind.String(), Aspect: d.Aspect, Aspects: []string{}, SVG: string(d.SVG()),
		Items: make(map[string]diagramItem, len(d.Items)), Editable: sym == d.Model.Symbol && v.editable(d.Model.Place),
		Stale: slices.ContainsFunc(d.Sources, func(key string) bool { return v.good.File(key) != v.snapshot.File(key) }),
	}
	for o := range d.Model.Aspects.Objects() {
		result.Aspects = append(result.Aspects, o.Name)
	}
	for _, item := range d.Items {
		result.Items[item.ID] = diagramItem{
			item.Role, item.Name, v.location(item.Place), v.ref(item.Model), v.ref(item.Container),
			item.Direction, item.End, item.Starts, item.Source, item.Target, item.Couplings,
		}
	}
	return result, nil
}
