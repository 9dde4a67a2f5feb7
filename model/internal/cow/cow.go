// Package cow has a map whose copies share what neither has changed.
package cow

import (
	"hash/maphash"
	"iter"
	"maps"
)

const shards = 256

var seed = maphash.MakeSeed()

// A Map is cut into shards, and copies a shard when it first writes to it. The
// zero Map is empty. Copy one only with Fork.
type Map[K comparable, V any] struct {
	shards [shards]map[K]V
	owned  [shards]bool
}

// Fork returns a copy of m. After that, m must not be changed.
func (m *Map[K, V]) Fork() Map[K, V] { return Map[K, V]{shards: m.shards} }

// Get returns the value for key, or the zero value.
func (m *Map[K, V]) Get(key K) V { return m.shards[maphash.Comparable(seed, key)%shards][key] }

// Set stores value under key.
func (m *Map[K, V]) Set(key K, value V) { m.own(key)[key] = value }

// Delete removes key.
func (m *Map[K, V]) Delete(key K) { delete(m.own(key), key) }

func (m *Map[K, V]) own(key K) map[K]V {
	i := maphash.Comparable(seed, key) % shards
	if !m.owned[i] {
		if m.shards[i] = maps.Clone(m.shards[i]); m.shards[i] == nil {
			m.shards[i] = map[K]V{}
		}
		m.owned[i] = true
	}
	return m.shards[i]
}

// All returns the entries in no particular order.
func (m *Map[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for _, shard := range &m.shards {
			for key, value := range shard {
				if !yield(key, value) {
					return
				}
			}
		}
	}
}
