package graph

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCyclesFollowAChangingGraph(t *testing.T) {
	const size = 8
	random := rand.New(rand.NewPCG(1, 2))
	var edges [size][]int
	var cycles Cycles[int]
	for range 2000 {
		n := random.IntN(size)
		edges[n] = random.Perm(size)[:random.IntN(3)]
		before := cycles
		var affected []int
		cycles, affected = cycles.Update([]int{n}, func(n int) []int { return edges[n] })

		var leads [size][size]bool
		for a := range size {
			for _, b := range edges[a] {
				leads[a][b] = true
			}
		}
		for i := range size * size * size {
			via, a, b := i/size/size, i/size%size, i%size
			leads[a][b] = leads[a][b] || leads[a][via] && leads[via][b]
		}
		for i := range size * size {
			a, b := i/size, i%size
			want := leads[a][b] && leads[b][a]
			if cycles.Together(a, b) != want {
				t.Fatalf("Together(%d, %d) = %v in %v", a, b, !want, edges)
			}
			if before.Together(a, b) != want && !slices.Contains(affected, a) {
				t.Fatalf("%d changed in %v, but only %v are affected", a, edges, affected)
			}
		}
	}
}
