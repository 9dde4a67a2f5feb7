package source

// A Severity says how much a diagnostic matters. Greater is worse.
type Severity int

// The levels of diagnostics.
const (
	Info Severity = iota + 1
	Warning
	Error
)

// String returns "info", "warning" or "error".
func (s Severity) String() string { return [...]string{"", "info", "warning", "error"}[s] }

// A Location is a span of one file.
type Location struct {
	File *File
	Span Span
}

// A Diagnostic is one fault in a model.
type Diagnostic struct {
	Location
	Severity Severity
	Code     Code
	Message  string
	Related  []Related
	Fixes    []Fix
}

// Related is another place that helps to explain a diagnostic.
type Related struct {
	Location
	Message string
}

// A Fix is one way to put a diagnostic right, by one edit of its file.
type Fix struct {
	Title string
	Edit  Edit
}
