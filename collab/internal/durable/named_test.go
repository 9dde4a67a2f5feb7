package durable

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAFailureNamesTheRealFile(t *testing.T) {
	dir := t.TempDir()
	folder, file := filepath.Join(dir, "folder"), filepath.Join(dir, "file")
	if err := os.MkdirAll(filepath.Join(folder, "full"), 0o777); err != nil {
		t.Fatal(err)
	}
	for path, err := range map[string]error{
		folder: WriteFile(folder, nil),
		file:   StreamFile(file, func(w io.Writer) error { return w.(io.Closer).Close() }),
	} {
		if err == nil || !strings.HasPrefix(err.Error(), "write "+path+": ") || strings.Contains(err.Error(), ".tmp") {
			t.Errorf("%s: got %v", path, err)
		}
	}
}
