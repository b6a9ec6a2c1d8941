//go:build !static

package gpu

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/enum"
	"github.com/orthant-opt/orthant/internal/opencl"
)

// The ways in which a device can be unfit, for use with [errors.Is].
var (
	ErrNoDevice = errors.New("no usable OpenCL device")
	ErrMemory   = errors.New("out of device memory")
	ErrFloat64  = errors.New("the device has no float64 arithmetic")
	ErrClosed   = errors.New("used after Close")
)

// A Kind is a type of device. The lesser is preferred.
type Kind int

// The kinds of device.
const (
	GPU Kind = iota
	Accelerator
	CPU
)

var kindNames = enum.Names[Kind]{"gpu", "accelerator", "cpu"}

// String returns the name of k: gpu, accelerator or cpu.
func (k Kind) String() string { return kindNames.Of(k) }

// MarshalText implements [encoding.TextMarshaler].
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *Kind) UnmarshalText(text []byte) error { return check.Name("kind", k, text, kindNames) }

// Info describes a device.
type Info struct {
	Name, Platform string
	Version        string // of OpenCL, such as "3.0"
	Kind           Kind
	Float64        bool // without it, only float32 vectors and projections work
	ComputeUnits   int

	Memory        uint64 // in bytes
	MaxAllocation uint64 // the size of the largest vector
}

// Devices lists the usable devices, best first: GPUs before the other kinds, then
// those with float64, then those with more memory. If there are none, the error
// is [ErrNoDevice], with the reason.
func Devices() ([]Info, error) {
	devices, err := usable()
	var list []Info
	for _, d := range devices {
		list = append(list, infoOf(d))
	}
	return list, err
}

func usable() ([]opencl.Device, error) {
	devices, err := opencl.Devices()
	if len(devices) == 0 {
		return nil, fmt.Errorf("%w: %w", ErrNoDevice, cmp.Or(err, errors.New("the OpenCL library finds no driver that has one")))
	}
	slices.SortStableFunc(devices, preferred)
	return devices, nil
}

func preferred(a, b opencl.Device) int {
	switch x, y := infoOf(a), infoOf(b); {
	case x.Kind != y.Kind:
		return cmp.Compare(x.Kind, y.Kind)
	case x.Float64 == y.Float64:
		return cmp.Compare(y.Memory, x.Memory)
	case x.Float64:
		return -1
	}
	return 1
}

func infoOf(d opencl.Device) Info {
	kind := CPU
	if d.Type&opencl.TypeGPU != 0 {
		kind = GPU
	} else if d.Type&opencl.TypeAccelerator != 0 {
		kind = Accelerator
	}
	return Info{
		Name: d.Name, Platform: d.Platform, Version: d.Version, Kind: kind, Float64: d.Float64,
		ComputeUnits: d.ComputeUnits, Memory: d.GlobalMemory, MaxAllocation: d.MaxAllocation,
	}
}
