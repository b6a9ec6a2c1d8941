//go:build !static

package cli

import (
	"cmp"
	"fmt"
	"os"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/gpu"
	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/internal/safefile"
	"github.com/orthant-opt/orthant/linop"
)

// A device is where --device says to compute.
type device struct {
	backend   linop.Backend // nil for the CPU
	projector projector     // likewise

	opened *gpu.Device
	job    *job
}

// openDevice opens the device for the rest of the job. For a GPU it makes each
// matrix dense, or refuses it. The solve's error must then go through [device.check].
func (j *job) openDevice(data ...*mat.Matrix) (device, error) {
	if j.device == "cpu" {
		return device{}, nil
	}
	for _, x := range data {
		if err := makeDense(x); err != nil {
			return device{}, err
		}
	}
	index, err := strconv.Atoi(cmp.Or(os.Getenv("ORTHANT_DEVICE"), "0"))
	if err != nil {
		return device{}, usagef("ORTHANT_DEVICE is %q, and must be the number of a device in 'orthant info'", os.Getenv("ORTHANT_DEVICE"))
	}
	d, err := gpu.Open(index)
	if err != nil {
		return device{}, fmt.Errorf("--device gpu: %w", err)
	}
	j.onClose(func() {
		if err := d.Close(); err != nil {
			j.warn(err.Error())
		}
	})
	if info := d.Info(); info.Kind == gpu.CPU {
		j.warn(fmt.Sprintf("the OpenCL device, %s, is a CPU; --device cpu is likely to be faster", info.Name))
	}
	return device{d, &gpu.Solver[float64]{Device: d}, d, j}, nil
}

// check returns the error of a solve that used d. If the device has failed, that is
// the error, since all the solver saw of it was NaN.
func (d device) check(err error) error {
	if d.opened == nil {
		return err
	}
	if err := cmp.Or(d.opened.Err(), err); err != nil {
		return err
	}
	if launches := d.opened.Launches(); launches == 0 {
		d.job.warn("the device was not used: this solve had no product with a dense matrix to give it")
	} else if d.job.verbose {
		fmt.Fprintf(d.job.stderr, "%s ran on %s\n", plural.Count(launches, "kernel"), safefile.Terminal(d.opened.Info().Name))
	}
	return nil
}

// leastFull is the share of nonzeros at which a dense copy takes under three times the memory.
const leastFull = 0.25

// makeDense replaces a sparse matrix that is fairly full, as a table in LIBSVM's format
// is, with a dense copy. It refuses any other sparse matrix.
func makeDense(x *mat.Matrix) error {
	sparse, ok := (*x).(*linop.Sparse)
	if !ok {
		return nil
	}
	rows, cols := sparse.Dims()
	_, _, values := sparse.RawCSR()
	if full := float64(len(values)) / float64(rows) / float64(cols); full < leastFull {
		return usagef("--device gpu takes dense data, and this %d × %d matrix is sparse (%.2g%% of it is not zero); use --device cpu", rows, cols, 100*full)
	}
	dense := mat.NewDense(rows, cols, nil)
	for i := range rows {
		sparse.Row(dense.RawRowView(i), i)
	}
	*x = dense
	return nil
}

// listDevices describes the devices for the info command, in the order of their
// numbers. If there are none, the error says why.
func listDevices() (objects []object, lines []string, err error) {
	devices, err := gpu.Devices()
	for _, d := range devices {
		var o object
		o.text("name", d.Name)
		o.text("kind", d.Kind.String())
		o.text("platform", d.Platform)
		o.text("opencl", d.Version)
		o.boolean("float64", d.Float64)
		o.integer("compute_units", d.ComputeUnits)
		o.number("memory", float64(d.Memory))
		widest := "float32 only"
		if d.Float64 {
			widest = "float64"
		}
		objects = append(objects, o)
		lines = append(lines, fmt.Sprintf("%s (%v, %s, %.1f GiB, OpenCL %s, %s)",
			d.Name, d.Kind, widest, float64(d.Memory)/(1<<30), d.Version, d.Platform))
	}
	return objects, lines, err
}
