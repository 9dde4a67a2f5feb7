package reconcile

import (
	"encoding/binary"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// Seen holds the hashes of the latest texts that a buffer or a file has had.
// Editors differ on the last line end, so it ignores that. The zero value is empty.
type Seen struct {
	hashes    string // the latest last
	sinceSave int    // how many of the last are a buffer's, and newer than its last save
	older     int    // how many of the first are older than the last change that someone else has made
}

// maxSeen is many minutes of typing. A text that has dropped out is merged as a change, which is safe.
const hashSize, maxSeen = 8, 4096

func hashOf(text string) string {
	return string(binary.BigEndian.AppendUint64(nil, xxhash.Sum64String(strings.TrimSuffix(text, "\n"))))
}

// Add adds a text.
func (s *Seen) Add(text string) { s.addAll(hashOf(text)) }

func (s *Seen) addAll(hashes string) {
	// They go before the unsaved texts, since they are not among them.
	at := len(s.hashes) - s.sinceSave*hashSize
	if !strings.HasSuffix(s.hashes[:at], hashes) {
		s.hashes = s.hashes[:at] + hashes + s.hashes[at:]
		s.trim()
	}
}

func (s *Seen) addUnsaved(text string) { s.addAllUnsaved(hashOf(text)) }

func (s *Seen) addAllUnsaved(hashes string) {
	s.hashes, s.sinceSave = s.hashes+hashes, s.sinceSave+len(hashes)/hashSize
	s.trim()
}

// trim drops many at a time, so that the journal seldom has to write them all again.
func (s *Seen) trim() {
	if len(s.hashes) > 2*maxSeen*hashSize {
		s.older = max(s.older-(len(s.hashes)/hashSize-maxSeen), 0)
		s.hashes, s.sinceSave = s.hashes[len(s.hashes)-maxSeen*hashSize:], min(s.sinceSave, maxSeen)
	}
}

// age returns how many texts have come after the last time of text among the last n, or -1 if it is not among them.
func (s *Seen) age(text string, n int) int { return s.ageOfHash(hashOf(text), n) }

func (s *Seen) ageOfHash(hash string, n int) int {
	for age := range n {
		if end := len(s.hashes) - age*hashSize; s.hashes[end-hashSize:end] == hash {
			return age
		}
	}
	return -1
}

// Has reports whether text is among them.
func (s *Seen) Has(text string) bool { return s.age(text, len(s.hashes)/hashSize) >= 0 }

func (s *Seen) hasUnsaved(text string) bool { return s.age(text, s.sinceSave) >= 0 }

// precedes reports whether both texts are among them, and a is the earlier.
func (s *Seen) precedes(a, b string) bool {
	n := len(s.hashes) / hashSize
	return s.Has(b) && s.age(a, n) > s.age(b, n)
}

// outdate says that someone else has changed the file, which the texts so far lack.
func (s *Seen) outdate() { s.older = len(s.hashes)/hashSize - s.sinceSave }

func (s *Seen) isOutdated(text string) bool {
	n := len(s.hashes) / hashSize
	return s.age(text, n) >= n-s.older
}

// meets reports whether the first text of s is among other's.
func (s *Seen) meets(other Seen) bool {
	return s.hashes != "" && other.ageOfHash(s.hashes[:hashSize], len(other.hashes)/hashSize) >= 0
}
