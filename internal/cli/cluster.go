package cli

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/plural"
)

// A world is a libmpi.World, which a static binary lacks.
type world interface {
	orthant.Reducer
	Rank() int
	Size() int
	Cores() int
	Library() string
	Gather(data []byte) [][]byte
	Broadcast(data []byte) []byte
	Abort(code int)
	Close() error
	traffic() traffic
}

// traffic counts all-reduces, and the bytes that one rank put into them.
type traffic struct {
	reductions int
	bytes      int64
}

// A cluster is the ranks that run one job. A nil cluster is this process alone.
//
// One rule keeps a rank from waiting for another that has given up: between anything
// that can fail on some ranks only and the next exchange, all call [cluster.agree]. A
// rank that returns an error instead meets the others there, since [Main] ends with it.
type cluster struct {
	world
	failed      bool // the ranks have agreed on an error
	beforeSolve traffic
}

// join makes the job one rank of a cluster, and silences it unless it is rank 0.
func (j *job) join() error {
	w, err := openWorld()
	if err != nil {
		return fmt.Errorf("--mpi: %w", err)
	}
	c := &cluster{world: w}
	if j.cluster = c; !c.leads() {
		j.stdout, j.stderr = io.Discard, io.Discard
	}
	own := fmt.Sprintf("%s %q", version(), j.args)
	if broadcast(c, own) != own {
		return usagef("the command line or the version of orthant is not that of rank 0; %s in a file's name gives each rank its own", rankField)
	}
	return nil
}

// joinToRefuse joins the other ranks after a wrong command line, if it asked for them,
// so that the complaint is printed once. Failing that, each rank prints it.
func (j *job) joinToRefuse() {
	if j.cluster == nil && slices.Contains(j.args, "--mpi") && launched() {
		j.join()
	}
}

// leads reports whether this is the rank that prints and writes.
func (c *cluster) leads() bool { return c == nil || c.Rank() == 0 }

// threads returns the default number of threads, or 0 to leave it to the runtime.
func (c *cluster) threads() int {
	if c == nil || os.Getenv("GOMAXPROCS") != "" {
		return 0
	}
	return min(c.Cores(), runtime.GOMAXPROCS(0))
}

func (c *cluster) reducer() orthant.Reducer {
	if c == nil {
		return nil
	}
	return c.world
}

// A failure is an error on its way between ranks. The zero value is none.
type failure struct {
	Message string
	Usage   bool
}

// agree returns the same error on every rank, or nil if no rank has one. After an error
// the job must end.
func (c *cluster) agree(err error) error {
	if c == nil || c.failed {
		return err
	}
	var own failure
	if err != nil {
		own = failure{err.Error(), isUsage(err)}
	}
	chosen := broadcast(c, firstCause(gather(c, own)))
	switch c.failed = chosen.Message != ""; {
	case !c.failed:
		return nil
	case chosen.Usage:
		return usageError{errors.New(chosen.Message)}
	}
	return errors.New(chosen.Message)
}

// firstCause chooses among the ranks' failures. It passes over a solver's word that the
// fault lies elsewhere, and names the rank unless all say the same.
func firstCause(failures []failure) (chosen failure) {
	if len(slices.Compact(slices.Clone(failures))) == 1 {
		return failures[0]
	}
	for rank, f := range failures {
		if f.Message == "" {
			continue
		}
		f.Message = fmt.Sprintf("rank %d: %s", rank, f.Message)
		if !strings.Contains(f.Message, "on another process") {
			return f
		}
		chosen = cmp.Or(chosen, f)
	}
	return chosen
}

// leave returns the exit code of rank 0, once that has printed all it has to: mpiexec
// may kill every rank as soon as one exits with a failure.
func (c *cluster) leave(code int) int {
	if c == nil {
		return code
	}
	code = broadcast(c, code)
	c.Close() // the result is out, and a failure here does not change it
	return code
}

// abort ends the other ranks too, wherever they are.
func (c *cluster) abort(code int) {
	if c != nil {
		c.Abort(code)
	}
}

func (c *cluster) beginSolve() {
	if c != nil {
		c.beforeSolve = c.traffic()
	}
}

// describe adds to a result what its solve sent between the ranks.
func (c *cluster) describe(r result) result {
	if c == nil {
		return r
	}
	reductions, size := c.traffic().reductions-c.beforeSolve.reductions, c.traffic().bytes-c.beforeSolve.bytes
	described := r
	described.fields = func(o *object) {
		var m object
		m.text("library", c.Library())
		m.integer("ranks", c.Size())
		m.integer("threads", runtime.GOMAXPROCS(0))
		m.integer("all_reduces", reductions)
		m.integer("bytes", int(size))
		if o.object("mpi", m); r.fields != nil {
			r.fields(o)
		}
	}
	described.summary = func(s *summary) {
		s.row("mpi", fmt.Sprintf("%s, %s of %s in all", plural.Count(c.Size(), "rank"), plural.Count(reductions, "all-reduce"), plural.Count(int(size), "byte")))
		if r.summary != nil {
			r.summary(s)
		}
	}
	return described
}

// sum replaces each value with its sum over the ranks.
func (c *cluster) sum(values ...*float64) { c.reduce(world.Sum, values) }

// max replaces each value with its maximum over the ranks.
func (c *cluster) max(values ...*float64) { c.reduce(world.Max, values) }

func (c *cluster) reduce(combine func(world, []float64), values []*float64) {
	if c == nil {
		return
	}
	message := make([]float64, len(values))
	for i, v := range values {
		message[i] = *v
	}
	combine(c.world, message)
	for i, v := range values {
		*v = message[i]
	}
}

// gather returns on rank 0 the value of each rank, and nil on the others.
func gather[T any](c *cluster, own T) (all []T) {
	for _, message := range c.Gather(pack(own)) {
		all = append(all, unpack[T](message))
	}
	return all
}

// broadcast returns the value of rank 0.
func broadcast[T any](c *cluster, value T) T { return unpack[T](c.Broadcast(pack(value))) }

// pack and unpack can fail only by a fault of the program.
func pack[T any](value T) []byte {
	var message bytes.Buffer
	if err := gob.NewEncoder(&message).Encode(value); err != nil {
		panic(err)
	}
	return message.Bytes()
}

func unpack[T any](message []byte) (value T) {
	if err := gob.NewDecoder(bytes.NewReader(message)).Decode(&value); err != nil {
		panic(err)
	}
	return value
}
