package ot

import (
	"strings"
	"testing"
)

func TestFollow(t *testing.T) {
	for _, c := range [][2]string{
		{"a|b", "a|b"},
		{"a|b", "xa|b"},
		{"a|b", "a|bx"},
		{"a|b", "ax|b"},
		{"one t|wo six", "one |six"},
		{"one\ntw|o\nthree\n", "zero\none\ntw|o\nfour\n"},
		{"é|", "😀é|"},
		{"gone|", "|"},
	} {
		before, after := strings.Replace(c[0], "|", "", 1), strings.Replace(c[1], "|", "", 1)
		if at := Follow(before, after)(strings.Index(c[0], "|")); at != strings.Index(c[1], "|") {
			t.Errorf("%q became %q, want %q", c[0], after[:at]+"|"+after[at:], c[1])
		}
	}
	for offset, want := range map[int]int{-1: 0, 2: 0, 99: 4} {
		if got := Follow("😀", "😀")(offset); got != want {
			t.Errorf("offset %d became %d, want %d", offset, got, want)
		}
	}
}
