//go:build !static

package libmpi

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"

	"github.com/orthant-opt/orthant/internal/kernel"
)

// survey makes sure that the ranks compute alike, and shares out the cores.
func (w *World) survey() error {
	if err := w.checkArithmetic(); err != nil {
		return err
	}
	own, neighbors := placement(), 0
	for other := range bytes.SplitSeq(w.Broadcast(bytes.Join(w.Gather(own), []byte{0})), []byte{0}) {
		if bytes.Equal(other, own) {
			neighbors++
		}
	}
	w.cores = max(runtime.NumCPU()/neighbors, 1)
	excess := []float64{float64(neighbors - runtime.NumCPU())}
	w.Max(excess)
	w.crowded, w.usage = excess[0] > 0, Usage{}
	return nil
}

// checkArithmetic refuses ranks that would round differently, and so part ways.
func (w *World) checkArithmetic() error {
	own := []byte(runtime.GOARCH + " with " + kernel.Active().String())
	var complaint []byte
	for rank, other := range w.Gather(own) {
		if complaint == nil && !bytes.Equal(other, own) {
			complaint = fmt.Appendf(nil, "rank 0 computes on %s and rank %d on %s, which round differently; "+
				"use one kind of CPU, or set ORTHANT_KERNEL to a level that all have", own, rank, other)
		}
	}
	if complaint = w.Broadcast(complaint); len(complaint) > 0 {
		return errors.New(string(complaint))
	}
	return nil
}

// placement names the host and, on Linux, the cores to which mpiexec has bound this
// process. Where either is unknown it is left out, which can only give a rank fewer threads.
func placement() []byte {
	host, _ := os.Hostname()
	status, _ := os.ReadFile("/proc/self/status")
	return append([]byte(host), regexp.MustCompile(`Cpus_allowed_list:.*`).Find(status)...)
}
