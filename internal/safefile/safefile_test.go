package safefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func put(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

func wantFiles(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	entries, _ := os.ReadDir(dir)
	if len(entries) != len(want) {
		t.Errorf("the directory holds %v, want %v", entries, want)
	}
	for name, text := range want {
		if got, err := os.ReadFile(filepath.Join(dir, name)); err != nil || string(got) != text {
			t.Errorf("%s holds %.20q (%v), want %q", name, got, err, text)
		}
	}
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "x.csv")
	if err := Check(path); err != nil {
		t.Fatal(err)
	}
	wantFiles(t, dir, nil)
	if err := Write(path, put("old")); err != nil {
		t.Fatal(err)
	}
	full := errors.New("disk full")
	err := Write(path, func(w io.Writer) error {
		w.Write(make([]byte, 1<<20))
		return full
	})
	if !errors.Is(err, full) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v", err)
	}
	if err := Check(path); err != nil {
		t.Fatal(err)
	}
	wantFiles(t, dir, map[string]string{"x.csv": "old"})
}

func TestRefusals(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{
		"":                            "empty",
		dir:                           "is a directory",
		dir + "/new/":                 "is a directory",
		filepath.Join(dir, "no", "x"): "does not exist",
	} {
		for _, err := range []error{Check(path), Write(path, put("x"))} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", path, err, want)
			}
		}
	}
	wantFiles(t, dir, nil)
}

func TestLinksPermissionsAndDevices(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix links and permissions")
	}
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := os.Symlink("file", link); err != nil {
		t.Fatal(err)
	}
	if !Same(file, link) || Same(file, file+"2") || Same(os.DevNull, os.DevNull) {
		t.Error("Same is wrong on files that do not exist, or on a device")
	}
	if err := errors.Join(Write(link, put("one")), os.Chmod(file, 0o660), Write(link, put("two"))); err != nil {
		t.Fatal(err)
	}
	wantFiles(t, dir, map[string]string{"file": "two", "link": "two"})
	if info, _ := os.Stat(file); info.Mode().Perm() != 0o660 {
		t.Errorf("the permissions became %v", info.Mode())
	}
	if !Same(file, link) || Same(file, file+"2") {
		t.Error("Same is wrong on files that exist")
	}
	if err := errors.Join(Check(os.DevNull), Write(os.DevNull, put("x"))); err != nil {
		t.Error(err)
	}
	if os.Chmod(file, 0o444); os.Getuid() != 0 && !errors.Is(Check(file), os.ErrPermission) {
		t.Error("a read-only file passed")
	}
}

func TestNamesStayText(t *testing.T) {
	for _, c := range []struct {
		escape     func(string) string
		name, want string
	}{
		{Cell, "âge", "âge"}, {Cell, "", ""}, {Cell, "-1", "-1"}, {Cell, "+2.5e3", "+2.5e3"},
		{Cell, "=1+1", "'=1+1"}, {Cell, " @SUM(A1)", "' @SUM(A1)"}, {Cell, "-1+2", "'-1+2"},
		{Cell, "-inf", "'-inf"}, {Cell, "\t=1", `\t=1`},
		{Terminal, "日本 é", "日本 é"}, {Terminal, "a\x1b[2Jb\n", `a\x1b[2Jb\n`},
		{Terminal, "\u009b\u202e", `\u009b\u202e`}, {Terminal, "\x9b", "\ufffd"},
		{Label, "a\x00\uffff", `a\x00\uffff`}, {Label, strings.Repeat("é", 50) + "3", strings.Repeat("é", 26) + "…" + strings.Repeat("é", 12) + "3"},
	} {
		if got := c.escape(c.name); got != c.want {
			t.Errorf("%q became %q, want %q", c.name, got, c.want)
		}
	}
}
