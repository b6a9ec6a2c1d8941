//go:build !static

package gpu_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/gpu"
	"github.com/orthant-opt/orthant/linop"
)

// This prints [0.6 0.4 0.0]. It needs an OpenCL device.
func Example() {
	device, err := gpu.Open(0)
	if err != nil {
		log.Fatal(err)
	}
	defer device.Close() // and with it all that follows

	simplex, err := gpu.NewSimplex(device, 1.0)
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{0.9, 0.7, -1}
	v, err := gpu.NewVector(device, x)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := simplex.Project(v, v); err != nil {
		log.Fatal(err)
	}
	if err := v.Download(x); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", x)
}

// This prints [3 7]. It needs an OpenCL device.
func ExampleDevice_Upload() {
	device, err := gpu.Open(0)
	if err != nil {
		log.Fatal(err)
	}
	defer device.Close()

	a, err := device.Upload(linop.NewDense(mat.NewDense(2, 2, []float64{1, 2, 3, 4}).RawMatrix()))
	if err != nil {
		log.Fatal(err)
	}
	y := make([]float64, 2)
	a.Apply(y, []float64{1, 1})
	if err := device.Err(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(y)
}
