package source

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestEveryRuleIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/diagnostics.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, rule := range Rules() {
		if row := fmt.Sprintf("| `%s` | %s | %s |\n", rule.Code, rule.Severity, rule.Summary); !strings.Contains(string(page), row) {
			t.Errorf("the page lacks the row %s", row)
		}
	}
}
