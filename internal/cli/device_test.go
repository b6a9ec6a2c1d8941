//go:build !static

package cli

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/gpu"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

func needsDevice(t *testing.T) []gpu.Info {
	devices, err := gpu.Devices()
	testutil.Needs(t, err)
	if !devices[0].Float64 {
		testutil.Needs(t, gpu.ErrFloat64)
	}
	return devices
}

func TestDeviceGivesTheHostsAnswer(t *testing.T) {
	needsDevice(t)
	for _, line := range []string{
		"project simplex @scores.csv",
		"project l1ball @scores.csv --radius 0.5",
		"project knapsack @dispatch.csv --rhs 700",
		"regress @houses.csv --loss huber --delta 20 --l1 0.5",
		"lasso @houses.csv --l1 5",
		"pursuit @sensing.mtx @readings.txt --sigma 0", // a sparse file, but full enough
		"svm train @parts.csv --target quality",
		"portfolio @prices.csv --prices",
	} {
		t.Run(line, func(t *testing.T) {
			args := expand(line, examples)
			o := invoke(t, append(args, "--device", "gpu", "--json", "--verbose")...).exits(exitSolved)
			got, want := decode[answer](o), solved(t, args...)
			testutil.Near(t, "the objective", got.Objective, want.Objective, 2e-6)
			if args[0] == "project" {
				testutil.NearSlice(t, "x", got.X, want.X, 1e-14)
			} else {
				o.exits(exitSolved, "kernels ran on")
			}
		})
	}
}

func TestDeviceVerdictsAndRefusals(t *testing.T) {
	needsDevice(t)
	onDevice := func(line string, files ...string) outcome {
		return invoke(t, slices.Concat(expand(line, examples), files, []string{"--device", "gpu"})...)
	}
	onDevice("project knapsack @dispatch.csv --rhs 1e9").exits(exitNoSolution, "r must lie in")
	onDevice("project knapsack --rhs 1", tempFile(t, "bad.csv", "a,d\n1,1\n2,0\n")).exits(exitFailed, "must be positive")
	onDevice("project simplex @scores.csv --method median").exits(exitUsage, "jacobi")
	onDevice("lasso --l1 1", tempFile(t, "sparse.svm", "1 1:1\n2 9:1\n3 5:1\n")).exits(exitUsage, "3 × 9 matrix is sparse")
	t.Setenv("ORTHANT_DEVICE", "99")
	onDevice("project simplex @scores.csv").exits(exitFailed, "is 99")
	t.Setenv("ORTHANT_DEVICE", "fast")
	onDevice("project simplex @scores.csv").exits(exitUsage, "ORTHANT_DEVICE")
}

func TestNoOpenCLIsAnError(t *testing.T) {
	t.Setenv("ORTHANT_OPENCL", filepath.Join(t.TempDir(), "absent"))
	for _, line := range []string{
		"project simplex @scores.csv", "lasso @houses.csv", "svm train @parts.csv", "portfolio @prices.csv --prices",
		"pursuit @sensing.mtx @readings.txt --sigma 0",
	} {
		invoke(t, expand(line+" --device gpu", examples)...).exits(exitFailed, "cannot load the OpenCL library")
	}
	invoke(t, "info").exits(exitSolved, "cannot load the OpenCL library")
}

func TestInfoListsDevices(t *testing.T) {
	want := needsDevice(t)
	invoke(t, "info").exits(exitSolved, "device 0", want[0].Name)
	s := surface{}
	s.addFields("devices", "devices", decode[map[string]any](invoke(t, "info", "--json"))["devices"])
	s.keeps(t, promised(t), "devices")
	got := decode[struct{ Devices []struct{ Name, Kind string } }](invoke(t, "info", "--json")).Devices
	if len(got) != len(want) || got[0].Name != want[0].Name || got[0].Kind != want[0].Kind.String() {
		t.Errorf("listed %+v, want %+v", got, want)
	}
}

func TestDeviceCheck(t *testing.T) {
	needsDevice(t)
	j := &job{options: options{device: "gpu", quiet: true}}
	defer j.close()
	d, err := j.openDevice()
	testutil.Must(t, err)
	if testutil.Must(t, d.check(nil)); !strings.Contains(strings.Join(j.warnings, ""), "was not used") {
		t.Errorf("an idle device gave the warnings %q", j.warnings)
	}

	a, err := d.backend.Upload(linop.NewDense(linop.Block{Rows: 1, Cols: 1, Stride: 1, Data: []float64{1}}))
	testutil.Must(t, err)
	a.Apply(make([]float64, 1), nil)
	for _, solvers := range []error{nil, errors.New("the gradient is NaN")} {
		testutil.Refused(t, d.check(solvers), orthant.ErrDimension, "device")
	}
}
