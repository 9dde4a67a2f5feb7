package terminal

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func noSettings(string) string { return "" }

func TestTextStaysTextHoweverItIsSplit(t *testing.T) {
	for text, want := range map[string]string{
		"é\t日本 😀\n":                        "é\t日本 😀\n",
		"a\r\nb\rc\r\r\nd\r":               "a\nb�c�\nd�",
		"\x1b[2J\x1b]52;c;x\a\b\x00\x7f":   "�[2J�]52;c;x����",
		"\u009b2J \x9b2J \u0085":           "�2J �2J �",
		"\u202e\u2066\u200f\u061c\u2028ok": "�����ok",
		"\xc2\x1b \xe6\x97":                "�� ��",
	} {
		for size := 1; size <= len(text); size++ {
			var shown strings.Builder
			s := newScreen(&shown, true, noSettings)
			for piece := range slices.Chunk([]byte(text), size) {
				if n, err := s.Write(piece); n != len(piece) || err != nil {
					t.Fatal(n, err)
				}
			}
			if s.Flush(); shown.String() != want {
				t.Errorf("%q in pieces of %d: got %q, want %q", text, size, shown.String(), want)
			}
		}
	}
}

func TestOwnEscapesNeedATerminalThatTakesThem(t *testing.T) {
	for name, c := range map[string]struct {
		enabled bool
		env     map[string]string
		want    string
	}{
		"usual":               {true, nil, "\x1b[1;31ma�\x1b[0m\rb�c\x1b[K"},
		"NO_COLOR":            {true, map[string]string{"NO_COLOR": "1"}, "a�\rb�c\x1b[K"},
		"dumb":                {true, map[string]string{"TERM": "dumb"}, "a�"},
		"old Windows console": {false, nil, "a�"},
	} {
		var shown strings.Builder
		s := newScreen(&shown, c.enabled, func(name string) string { return c.env[name] })
		s.width = func() int { return 4 }
		Paint(s, Red, "a\x1b")
		s.Redraw("b\ncdef")
		if shown.String() != c.want {
			t.Errorf("%s: got %q, want %q", name, shown.String(), c.want)
		}
	}
}

func TestADeviceIsNotAlwaysAScreen(t *testing.T) {
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	if Open(null) != nil || null.Close() != nil {
		t.Error("the null device was taken for a terminal, or closed")
	}
}
