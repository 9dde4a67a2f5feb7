// Package examples holds the starter models that `codevs init` writes.
package examples

import "embed"

// FS has one folder for each of [All].
//
//go:embed */*.devs
var FS embed.FS

// An Example is a small package of models that checks without warnings.
type Example struct {
	Name    string
	Summary string
}

// All lists the examples. The first is the default.
var All = []Example{
	{"aircraft", "the structure of a hierarchical DEVS model"},
	{"queueing", "an M/M/1 queue, with behaviour"},
	{"search", "a DEVS/DOC system: software, hardware and their mapping"},
	{"supplier", "two owners, one of whom seals a model"},
}
