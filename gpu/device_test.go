//go:build !static

package gpu_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/gpu"
	"github.com/orthant-opt/orthant/internal/opencl"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// open returns the best device, for the length of a test.
func open(t testing.TB) *gpu.Device {
	t.Helper()
	d, err := gpu.Open(0)
	testutil.Needs(t, err)
	t.Cleanup(func() {
		if err := d.Close(); err != nil || d.Allocated() != 0 {
			t.Errorf("Close gave %v, and left %d bytes", err, d.Allocated())
		}
	})
	if !d.Info().Float64 {
		testutil.Needs(t, gpu.ErrFloat64)
	}
	return d
}

func mentions(t *testing.T, err error, mention string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), mention) {
		t.Errorf("got the error %v, want a mention of %q", err, mention)
	}
}

func TestDevices(t *testing.T) {
	d := open(t)
	list, err := gpu.Devices()
	testutil.Must(t, err)
	if first := list[0]; first.Name != d.Info().Name || first.Name == "" || first.Platform == "" ||
		first.ComputeUnits < 1 || first.MaxAllocation == 0 || first.MaxAllocation > first.Memory {
		t.Errorf("listed %+v, and opened %+v", first, d.Info())
	}
	for _, index := range []int{-1, len(list)} {
		_, err = gpu.Open(index)
		testutil.Refused(t, err, orthant.ErrInvalid, "index")
	}
}

func TestAGPUComesFirst(t *testing.T) {
	devices := []opencl.Device{
		{Name: "e", Type: opencl.TypeCPU, Float64: true, GlobalMemory: 64},
		{Name: "c", Type: opencl.TypeGPU, GlobalMemory: 32},
		{Name: "b", Type: opencl.TypeGPU, Float64: true, GlobalMemory: 4},
		{Name: "d", Type: opencl.TypeAccelerator, Float64: true},
		{Name: "a", Type: opencl.TypeGPU | 1, Float64: true, GlobalMemory: 8},
	}
	slices.SortFunc(devices, gpu.Preferred)
	if !slices.IsSortedFunc(devices, func(a, b opencl.Device) int { return strings.Compare(a.Name, b.Name) }) {
		t.Errorf("the order is %+v", devices)
	}
}

func TestKindNames(t *testing.T) {
	for kind, name := range map[gpu.Kind]string{gpu.GPU: "gpu", gpu.Accelerator: "accelerator", gpu.CPU: "cpu"} {
		got := gpu.Kind(-1)
		text, err := kind.MarshalText()
		if err = errors.Join(err, got.UnmarshalText(text)); err != nil || string(text) != name || got != kind {
			t.Errorf("%s is written as %q and read as %v, with the error %v", name, text, got, err)
		}
	}
}

func TestNilDevice(t *testing.T) {
	x := []float64{1}
	_, solving := new(gpu.Solver[float64]).Simplex(x, x, 1)
	_, copying := gpu.NewVector(nil, x)
	_, uploading := (*gpu.Device)(nil).Upload(linop.NewDense(linop.Block{Rows: 1, Cols: 1, Stride: 1, Data: x}))
	for _, err := range []error{solving, copying, uploading} {
		testutil.Refused(t, err, orthant.ErrInvalid, "the device is nil")
	}
}

func TestNoLibrary(t *testing.T) {
	t.Setenv("ORTHANT_OPENCL", filepath.Join(t.TempDir(), "absent"))
	_, err := gpu.Open(0)
	testutil.Refused(t, err, gpu.ErrNoDevice, "cannot load the OpenCL library")
	_, err = gpu.Devices()
	testutil.Refused(t, err, gpu.ErrNoDevice, "absent")
}

func TestVector(t *testing.T) {
	t.Run("float64", testVector[float64])
	t.Run("float32", testVector[float32])
}

func testVector[T newtoncqk.Float](t *testing.T) {
	d, got := open(t), make([]T, 3)
	v, err := gpu.NewVector(d, []T{1, 2, 3})
	testutil.Must(t, err)
	if testutil.Must(t, v.Download(got)); v.Len() != 3 || !slices.Equal(got, []T{1, 2, 3}) {
		t.Errorf("downloaded %v", got)
	}
	testutil.Must(t, v.Upload([]T{4, 5, 6}))
	if testutil.Must(t, v.Download(got)); !slices.Equal(got, []T{4, 5, 6}) {
		t.Errorf("after an upload, downloaded %v", got)
	}
	testutil.Refused(t, v.Upload(got[:2]), orthant.ErrDimension, "x has 2")
	testutil.Refused(t, v.Download(make([]T, 4)), orthant.ErrDimension, "dst has 4")

	empty, err := gpu.NewVector[T](d, nil)
	testutil.Must(t, err)
	testutil.Must(t, empty.Download(nil))

	testutil.Must(t, v.Close())
	testutil.Must(t, v.Close())
	testutil.Refused(t, v.Download(got), gpu.ErrClosed, "Close")
	if used := d.Allocated(); used != 0 {
		t.Errorf("%d bytes are still allocated", used)
	}

	testutil.Must(t, d.Close())
	testutil.Refused(t, empty.Upload(nil), gpu.ErrClosed, "Close")
	testutil.Must(t, empty.Close())
	_, err = gpu.NewVector(d, got)
	testutil.Refused(t, err, gpu.ErrClosed, "Close")
}

// An example cannot be skipped, so these have no Output comments, and run here.
func TestExamples(t *testing.T) {
	open(t)
	file, err := os.Create(filepath.Join(t.TempDir(), "stdout"))
	testutil.Must(t, err)
	stdout := os.Stdout
	os.Stdout = file
	Example()
	ExampleDevice_Upload()
	os.Stdout = stdout
	testutil.Must(t, file.Close())
	if got, err := os.ReadFile(file.Name()); string(got) != "[0.6 0.4 0.0]\n[3 7]\n" {
		t.Errorf("the examples printed %q (%v)", got, err)
	}
}
