package source

import (
	"cmp"
	"fmt"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/memory"
)

// Limits on input.
const (
	MaxDimension = 1 << 28  // rows, or columns
	MaxLine      = 1 << 28  // bytes in a line of text
	MaxStream    = 16 << 30 // bytes from gzip or a pipe; a quarter of the memory, if that is less
)

var errLongLine = fmt.Errorf("%w: the line is longer than %s", orthant.ErrTooLarge, memory.Size(MaxLine))

// CheckDimension refuses a number of rows, columns or the like that is past the
// limit, or whose working vectors alone would not fit in memory. Call it before
// allocating for a size that a file only claims.
func CheckDimension(what string, n int) error { return CheckRoom(what, n, workingBytes) }

// workingBytes is about what the leanest engine keeps for each row and each column.
const workingBytes = 12 * 8

// CheckSparseShape is [CheckDimension] for a sparse matrix's rows and columns together.
func CheckSparseShape(rows, cols int) error {
	return cmp.Or(checkCount("rows", rows), checkCount("columns", cols),
		memory.Check(fmt.Sprintf("a problem with a sparse %d × %d matrix", rows, cols), workingBytes*(float64(rows)+float64(cols))))
}

// CheckRoom is [CheckDimension] for a solver that needs the given bytes for each of the n.
func CheckRoom(what string, n int, bytesEach float64) error {
	need := float64(n) * bytesEach
	if err := checkCount(what, n); err != nil || need <= memory.Small {
		return err
	}
	return memory.Check(fmt.Sprintf("a problem with %d %s", n, what), need)
}

// CheckShape refuses a dense matrix that is past the limits or would not fit in memory.
func CheckShape(rows, cols int) error {
	return cmp.Or(checkCount("rows", rows), checkCount("columns", cols),
		memory.Check(fmt.Sprintf("a %d × %d matrix", rows, cols), 8*float64(rows)*float64(cols)))
}

func checkCount(what string, n int) error {
	if n < 0 {
		return fmt.Errorf("the number of %s is negative (%d)", what, n)
	}
	if n > MaxDimension {
		return fmt.Errorf("%w: %d %s, and the limit is %d", orthant.ErrTooLarge, n, what, MaxDimension)
	}
	return nil
}
