//go:build !static

package libmpi

import (
	"math"
	"slices"
	"unsafe"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/dynlib"
)

var _ orthant.Reducer = (*World)(nil)

// All data passes through stage, a piece at a time. A network card keeps the pages
// that it has been shown, and MPI cannot see Go give heap pages back to the system,
// so it is shown only these. The pieces also keep counts within a C int.
var stage [1 << 19]float64

func stageAs[T byte | int64]() []T {
	return unsafe.Slice((*T)(unsafe.Pointer(&stage)), unsafe.Sizeof(stage)/unsafe.Sizeof(T(0)))
}

// Sum replaces each entry of v with its sum over the ranks.
func (w *World) Sum(v []float64) {
	for piece := range slices.Chunk(v, len(stage)) {
		copy(stage[:], piece)
		w.reduce(len(piece), w.lib.float64, w.lib.sum)
		copy(piece, stage[:])
	}
}

// Max replaces each entry of v with its maximum over the ranks. As with Go's max, a
// NaN wins, and 0 is greater than −0.
func (w *World) Max(v []float64) {
	// MPI's maximum of floats depends in those cases on the order of its operands,
	// which differs between ranks. Its maximum of integers does not.
	keys := stageAs[int64]()
	for piece := range slices.Chunk(v, len(keys)) {
		for i, x := range piece {
			if math.IsNaN(x) {
				x = math.NaN() // which is positive
			}
			keys[i] = flipNegative(int64(math.Float64bits(x)))
		}
		w.reduce(len(piece), w.lib.int64, w.lib.max)
		for i := range piece {
			piece[i] = math.Float64frombits(uint64(flipNegative(keys[i])))
		}
	}
}

// flipNegative turns the bits of floats into integers in the same order, and back.
func flipNegative(bits int64) int64 { return bits ^ bits>>63&math.MaxInt64 }

// reduce combines the first n numbers on the stage. The blocking call is the one that
// libraries tune, but it may spin, and keep from its core the very rank it waits for.
func (w *World) reduce(n int, datatype, op uintptr) {
	w.usage.Reductions++
	w.usage.Bytes += 8 * int64(n)
	if w.crowded {
		w.await(w.lib.iallreduce, w.lib.inPlace, w.staged(), uintptr(n), datatype, op)
	} else {
		w.call(w.lib.allreduce, w.lib.inPlace, w.staged(), uintptr(n), datatype, op, w.lib.world)
	}
}

// Gather returns on rank 0 the data of each rank, and nil on the others. The lengths
// may differ.
func (w *World) Gather(data []byte) [][]byte {
	const tag = 0
	lengths, buffer := make([]float64, w.size), stageAs[byte]()
	lengths[w.rank] = float64(len(data))
	w.Sum(lengths)
	if w.rank > 0 {
		for piece := range slices.Chunk(data, len(buffer)) {
			w.await(w.lib.isend, w.staged(), uintptr(copy(buffer, piece)), w.lib.byte, 0, tag)
		}
		return nil
	}
	all := [][]byte{slices.Clone(data)}
	for rank := 1; rank < w.Size(); rank++ {
		all = append(all, make([]byte, int(lengths[rank])))
		for piece := range slices.Chunk(all[rank], len(buffer)) {
			w.await(w.lib.irecv, w.staged(), uintptr(len(piece)), w.lib.byte, uintptr(rank), tag)
			copy(piece, buffer)
		}
	}
	return all
}

// Broadcast returns on every rank a copy of the data of rank 0. That of the others is
// not used.
func (w *World) Broadcast(data []byte) []byte {
	if w.rank > 0 {
		data = nil
	}
	length := []float64{float64(len(data))}
	w.Sum(length)
	received, buffer := make([]byte, int(length[0])), stageAs[byte]()
	copy(received, data)
	for piece := range slices.Chunk(received, len(buffer)) {
		w.await(w.lib.ibcast, w.staged(), uintptr(copy(buffer, piece)), w.lib.byte, 0)
		copy(piece, buffer)
	}
	return received
}

func (w *World) staged() uintptr { return dynlib.Pin(&w.caller, &stage) }

// await calls a nonblocking function, given its arguments up to the communicator, and
// waits for it to complete. A long wait is spent asleep, so that others have the core.
func (w *World) await(function dynlib.Symbol, args ...uintptr) {
	const eagerPolls, microseconds = 16, 20
	var all [7]uintptr
	w.call(function, append(append(all[:0], args...), w.lib.world, dynlib.Pin(&w.caller, &w.request))...)
	for polls := 0; ; polls++ {
		w.call(w.lib.test, dynlib.Pin(&w.caller, &w.request), dynlib.Pin(&w.caller, &w.done), w.lib.ignoreStatus)
		if w.done != 0 {
			return
		}
		if polls >= eagerPolls {
			w.caller.Call(w.lib.sleep, microseconds)
		}
	}
}
