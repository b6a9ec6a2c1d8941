package memory

import (
	"errors"
	"runtime"
	"slices"
	"testing"

	"github.com/orthant-opt/orthant"
)

func TestCheck(t *testing.T) {
	total := Total()
	if slices.Contains([]string{"linux", "darwin", "windows"}, runtime.GOOS) && (total <= Small || total == unknownMemory) {
		t.Errorf("the system has %s", Size(total))
	}
	if err := Check("half", total/2); err != nil {
		t.Error(err)
	}
	if err := Check("twice", 2*total); !errors.Is(err, orthant.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestSize(t *testing.T) {
	for bytes, want := range map[float64]string{12: "12 bytes", 999_600: "1 MB", 1 << 28: "268 MB", 16 << 30: "17.2 GB"} {
		if got := Size(bytes); got != want {
			t.Errorf("%g: got %s, want %s", bytes, got, want)
		}
	}
}
