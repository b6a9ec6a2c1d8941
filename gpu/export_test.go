//go:build !static

package gpu

import "github.com/orthant-opt/orthant/internal/opencl"

// Limits lets a test make d look like a lesser device, before d is first used.
func (d *Device) Limits() *opencl.Device { return &d.limits }

// Allocated returns the bytes that d holds.
func (d *Device) Allocated() uint64 { return d.used }

// Break makes the driver refuse a command, as a lost device would.
func (d *Device) Break() { d.write(0, opencl.Slice([]float32{0})) }

var Preferred = preferred
