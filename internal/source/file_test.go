package source

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/format"
)

func gzipped(text string) string {
	var b bytes.Buffer
	z, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	z.Write([]byte(text))
	z.Close()
	return b.String()
}

var sameText = []string{
	"é\nb\n", "\ufeffé\r\nb", "\xe9\rb\r", "é\r\r\nb\r\r\n", "é\nb\n\x1a",
	"\xff\xfe\xe9\x00\n\x00b\x00", "\xfe\xff\x00\xe9\x00\n\x00b", "\xe9\x00\n\x00b\x00",
	"\xff\xfe\x00\x00\xe9\x00\x00\x00\n\x00\x00\x00b\x00\x00\x00",
	gzipped("é\nb"), gzipped("é\n") + gzipped("b"), gzipped(gzipped("é\nb")),
}

func TestEncodingsAndLineEndings(t *testing.T) {
	for _, content := range sameText {
		f, err := ReadText(iotest.OneByteReader(strings.NewReader(content)))
		if err != nil {
			t.Fatalf("%q: %v", content, err)
		}
		var lines []string
		for _, line := range f.Lines() {
			lines = append(lines, String(line))
		}
		if got := strings.Join(lines, "|"); got != "é|b" {
			t.Errorf("%q: got %q", content, got)
		}
	}
}

func TestWhatIsNotText(t *testing.T) {
	whole := gzipped("some text")
	for content, want := range map[string]string{
		whole[:len(whole)-5]:           "cut short",
		whole[:len(whole)-5] + "12345": "damaged",
		"\x1f\x8b":                     "cut short",
		"\xd0\xcf\x11\xe0":             "save the sheet as CSV",
		"PK\x03\x04x.npy":              ".npz",
		"BZh91AY&SY":                   "bzcat",
		"a\nb\x00cdefgh":               "line 2: this is not text",
	} {
		if _, err := ReadText(strings.NewReader(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}

func TestErrorsNameTheFileOnce(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "absent")} {
		if _, err := Open(path); err == nil || strings.Count(err.Error(), path) != 1 {
			t.Errorf("got %v", err)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestLimits(t *testing.T) {
	_, err := Read(io.MultiReader(strings.NewReader("a\n"), endless{}))
	if e, ok := errors.AsType[*format.Error](err); !ok || e.Line != 2 || !errors.Is(err, orthant.ErrTooLarge) {
		t.Errorf("an endless line: got %v", err)
	}
	if err := CheckDimension("rows", MaxDimension+1); !errors.Is(err, orthant.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
	if err := CheckShape(1e7, 1e7); !errors.Is(err, orthant.ErrTooLarge) || !strings.Contains(err.Error(), "800 TB") {
		t.Errorf("got %v", err)
	}
}

func TestReleasedTextCanBeReadAgain(t *testing.T) {
	const lines = 500_000
	path := filepath.Join(t.TempDir(), "text")
	if err := os.WriteFile(path, bytes.Repeat([]byte("line\n"), lines), 0o666); err != nil {
		t.Fatal(err)
	}
	f, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	for range 2 {
		spans := Span{End: len(f.Data)}.Split(f.Data)
		counts, total := make([]int, len(spans)), 0
		f.Each(spans, func(k int, text []byte) { counts[k] = bytes.Count(text, []byte("line\n")) })
		for _, n := range counts {
			total += n
		}
		if total != lines {
			t.Fatalf("found %d lines", total)
		}
	}
}

// FuzzReadText checks that the shares of any text are whole lines that make it up.
func FuzzReadText(f *testing.F) {
	for _, content := range sameText {
		f.Add(content, uint8(2))
	}
	f.Fuzz(func(t *testing.T, content string, count uint8) {
		file, err := ReadText(strings.NewReader(content))
		if err != nil {
			return
		}
		at, parts := 0, int(count)+1
		for k := range parts {
			share := Span{End: len(file.Data)}.Share(file.Data, format.Part{Index: k, Count: parts})
			if share.Start != at || at > 0 && at < len(file.Data) && file.Data[at-1] != '\n' {
				t.Fatalf("share %d is %v, after %d", k, share, at)
			}
			at = share.End
		}
		if at != len(file.Data) {
			t.Fatalf("the shares end at %d of %d", at, len(file.Data))
		}
	})
}
