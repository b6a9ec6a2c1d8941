package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

const examples = "../../examples/"

// An outcome is what one run of the command gave.
type outcome struct {
	t              *testing.T
	code           int
	stdout, stderr string
}

// invoke runs the command in this process.
func invoke(t *testing.T, args ...string) outcome {
	var stdout, stderr strings.Builder
	code := Main(t.Context(), args, &stdout, &stderr)
	return outcome{t, code, stdout.String(), stderr.String()}
}

// exits requires an exit code, and each mention somewhere in the output.
func (o outcome) exits(code int, mentions ...string) outcome {
	o.t.Helper()
	if o.code != code {
		o.t.Fatalf("exit code %d, want %d\n%s%s", o.code, code, o.stdout, o.stderr)
	}
	for _, mention := range mentions {
		if !strings.Contains(o.stdout+o.stderr, mention) {
			o.t.Errorf("no mention of %q in\n%s%s", mention, o.stdout, o.stderr)
		}
	}
	return o
}

// An answer holds the JSON fields that the commands share.
type answer struct {
	Status, Solver string
	Objective, Gap float64
	Iterations     int
	X              []float64
	Intercept      float64
	Names          []string
	Warnings       []string
}

// decode parses the JSON on standard output.
func decode[T any](o outcome) (v T) {
	o.t.Helper()
	if err := json.Unmarshal([]byte(o.stdout), &v); err != nil {
		o.t.Fatalf("%v in\n%s%s", err, o.stdout, o.stderr)
	}
	return v
}

// solved runs the command with --json, and requires exit code 0.
func solved(t *testing.T, args ...string) answer {
	t.Helper()
	return decode[answer](invoke(t, append(args[:len(args):len(args)], "--json")...).exits(exitSolved))
}

// tempFile writes a file that lasts as long as the test, and returns its path.
func tempFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	testutil.Must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	testutil.Must(t, err)
	return string(content)
}
