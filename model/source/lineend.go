package source

import "strings"

// LineEnd returns the line end that text uses first: "\n", "\r\n" or "\r".
// For text of one line it returns "\n".
func LineEnd(text string) string {
	i := strings.IndexAny(text, "\r\n")
	switch {
	case i < 0 || text[i] == '\n':
		return "\n"
	case strings.HasPrefix(text[i:], "\r\n"):
		return "\r\n"
	default:
		return "\r"
	}
}

// WithLineEnd returns text with each of its line ends, of whatever kind,
// replaced by end.
func WithLineEnd(text, end string) string {
	text = strings.ReplaceAll(text, "\r\n", "\n")
	text = strings.ReplaceAll(text, "\r", "\n")
	return strings.ReplaceAll(text, "\n", end)
}
