package source

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// An Edit replaces a span of text.
type Edit struct {
	Span Span
	Text string
}

// Apply returns text after edits, whose spans all refer to the original text
// and do not overlap. Insertions at one place keep their order.
func Apply(text string, edits ...Edit) string {
	edits = slices.Clone(edits)
	slices.SortStableFunc(edits, func(a, b Edit) int {
		return cmp.Or(a.Span.Start-b.Span.Start, a.Span.End-b.Span.End)
	})
	var out strings.Builder
	out.Grow(len(text))
	at := 0
	for _, e := range edits {
		out.WriteString(text[at:e.Span.Start])
		out.WriteString(e.Text)
		at = e.Span.End
	}
	out.WriteString(text[at:])
	return out.String()
}

// ApplySaved is [Apply] for the bytes of a file, which keep their encoding. The
// spans are those of its decoded text.
func ApplySaved(raw []byte, edits ...Edit) ([]byte, error) {
	decoded := Decode(raw)
	same, _ := Encode(decoded.Text, decoded.Encoding)
	text := Apply(decoded.Text, edits...)
	changed, ok := Encode(text, decoded.Encoding)
	if !ok || !bytes.Equal(same, raw) || Decode(changed).Text != text {
		return nil, fmt.Errorf("writing it as %v would change some of its characters; save it as UTF-8", decoded.Encoding)
	}
	return changed, nil
}
