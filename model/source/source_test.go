package source

import (
	"bytes"
	"strings"
	"testing"
)

func TestPositions(t *testing.T) {
	f := NewFile("a.devs", "a😀é\r\nb\rc\n")
	for _, c := range []struct {
		offset int
		unit   Unit
		want   Position
	}{
		{5, Bytes, Position{0, 5}},
		{5, CodeUnits, Position{0, 3}},
		{5, CodePoints, Position{0, 2}},
		{7, CodeUnits, Position{0, 4}},
		{9, CodeUnits, Position{1, 0}},
		{12, CodeUnits, Position{2, 1}},
		{13, CodeUnits, Position{3, 0}},
	} {
		if got := f.Position(c.offset, c.unit); got != c.want {
			t.Errorf("Position(%d, %d) = %v, want %v", c.offset, c.unit, got, c.want)
		}
		if got := f.Offset(c.want, c.unit); got != c.offset {
			t.Errorf("Offset(%v, %d) = %d, want %d", c.want, c.unit, got, c.offset)
		}
	}
}

func TestOffsetClamps(t *testing.T) {
	f := NewFile("a.devs", "a😀\r\nb")
	for p, want := range map[Position]int{{0, 2}: 1, {0, 99}: 5, {7, 0}: 8, {-1, -1}: 0} {
		if got := f.Offset(p, CodeUnits); got != want {
			t.Errorf("Offset(%v) = %d, want %d", p, got, want)
		}
	}
}

func TestDecode(t *testing.T) {
	for raw, want := range map[string]Decoded{
		"aé":                         {"aé", UTF8, Span{}},
		"\xEF\xBB\xBFaé":             {"aé", UTF8BOM, Span{}},
		"\xFF\xFEa\x00=\xD8\x00\xDE": {"a😀", UTF16LE, Span{}},
		"\xFE\xFF\x00a\x00\xE9":      {"aé", UTF16BE, Span{}},
		"a\xE9 \x80\x81":             {"aé €\u0081", Windows1252, Span{1, 3}},
	} {
		got := Decode([]byte(raw))
		if got != want {
			t.Errorf("Decode(%q) = %+v, want %+v", raw, got, want)
		}
		if back, ok := Encode(got.Text, got.Encoding); !ok || !bytes.Equal(back, []byte(raw)) {
			t.Errorf("%q is written back as %q, %v", raw, back, ok)
		}
	}
}

func TestDecodeMarksBrokenUTF16(t *testing.T) {
	for _, raw := range []string{"\xFF\xFEa\x00b", "\xFF\xFEa\x00=\xD8"} {
		want := Decoded{"a\uFFFD", UTF16LE, Span{1, 4}}
		if got := Decode([]byte(raw)); got != want {
			t.Errorf("Decode(%q) = %+v, want %+v", raw, got, want)
		}
	}
}

func TestEncodeRefusesWhatWouldBeMisread(t *testing.T) {
	for _, text := range []string{"é😀", "Ã©", "ÿþ"} {
		if raw, ok := Encode(text, Windows1252); ok {
			t.Errorf("Encode(%q) = %q, want a refusal", text, raw)
		}
	}
}

func TestLineEnds(t *testing.T) {
	for text, want := range map[string]string{"a": "\n", "a\nb\r\n": "\n", "a\r\nb\n": "\r\n", "a\rb": "\r"} {
		if got := LineEnd(text); got != want {
			t.Errorf("LineEnd(%q) = %q, want %q", text, got, want)
		}
	}
	if got, want := WithLineEnd("a\rb\r\nc\n", "\r\n"), "a\r\nb\r\nc\r\n"; got != want {
		t.Errorf("WithLineEnd = %q, want %q", got, want)
	}
}

func TestApply(t *testing.T) {
	got := Apply("abcd", Edit{Span{2, 4}, "X"}, Edit{Span{2, 2}, "1"}, Edit{Span{2, 2}, "2"}, Edit{Span{0, 1}, ""})
	if want := "b12X"; got != want {
		t.Errorf("Apply = %q, want %q", got, want)
	}
}

func TestPositionsInALongLine(t *testing.T) {
	const piece = "aé😀"
	f := NewFile("a", "first é\n"+strings.Repeat(piece, 1000))
	for i := range 1001 {
		for unit, width := range map[Unit]int{Bytes: 7, CodeUnits: 4, CodePoints: 3} {
			if got, want := f.Position(f.Line(1).Start+i*len(piece), unit), (Position{1, i * width}); got != want {
				t.Fatalf("piece %d, unit %d: got %v, want %v", i, unit, got, want)
			}
		}
	}
}
