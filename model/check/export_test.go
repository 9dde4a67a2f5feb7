package check

import (
	"testing"

	"github.com/codevs-lang/codevs/model/internal/budget"
)

// UseSmallBudget lets a test meet the limits quickly.
func UseSmallBudget(t *testing.T) {
	t.Helper()
	usual, usualPerByte := checkBudget, perByte
	checkBudget, perByte = budget.Cost{Steps: 2_000_000, Bytes: 4 << 20}, budget.Cost{}
	t.Cleanup(func() { checkBudget, perByte = usual, usualPerByte })
}
