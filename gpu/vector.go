//go:build !static

package gpu

import (
	"cmp"
	"errors"
	"unsafe"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/opencl"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// A Vector is an array in the memory of a device. [NewVector] makes one.
type Vector[T newtoncqk.Float] struct {
	memory *holding
	data   array[T]
}

// NewVector returns a copy of x on d.
func NewVector[T newtoncqk.Float](d *Device, x []T) (*Vector[T], error) {
	if err := lockFor[T](d); err != nil {
		return nil, err
	}
	defer d.mutex.Unlock()
	v := new(Vector[T])
	v.memory = hold(d, v)
	if err := v.data.store(v.memory, x); err != nil {
		return nil, errors.Join(err, v.memory.release())
	}
	return v, nil
}

// Len returns the number of entries.
func (v *Vector[T]) Len() int { return v.data.n }

// Upload copies x, which must have the same length, to v.
func (v *Vector[T]) Upload(x []T) error {
	d := v.memory.device
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if err := cmp.Or(v.memory.ready(), check.Len("x", len(x), v.data.n)); err != nil {
		return err
	}
	d.write(v.data.buffer, opencl.Slice(x))
	return d.err
}

// Download copies v to dst, which must have the same length.
func (v *Vector[T]) Download(dst []T) error {
	d := v.memory.device
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if err := cmp.Or(v.memory.ready(), check.Len("dst", len(dst), v.data.n)); err != nil {
		return err
	}
	d.read(opencl.Slice(dst), v.data.buffer)
	return d.err
}

// Close frees v.
func (v *Vector[T]) Close() error { return v.memory.close() }

// on returns an error unless the argument v, so named, is open and on d.
func (v *Vector[T]) on(d *Device, name string) error {
	switch {
	case v == nil || v.memory == nil:
		return check.Missing(name)
	case v.memory.device != d:
		return check.Errorf(orthant.ErrInvalid, name, check.Whole, "is on another device")
	}
	return v.memory.ready()
}

// An array is a buffer of n entries, in some holding.
type array[T newtoncqk.Float] struct {
	buffer opencl.Buffer
	n      int
}

// resize gives a the length n. If that is a change, its entries are lost.
func (a *array[T]) resize(h *holding, n int) (err error) {
	if a.n == n {
		return nil
	}
	h.device.fail(h.free(a.buffer))
	*a = array[T]{}
	if a.buffer, err = h.allocate(n, sizeOf[T]()); err == nil {
		a.n = n
	}
	return err
}

// store makes a a copy of x.
func (a *array[T]) store(h *holding, x []T) error {
	if err := a.resize(h, len(x)); err != nil {
		return err
	}
	h.device.write(a.buffer, opencl.Slice(x))
	return h.device.err
}

func sizeOf[T newtoncqk.Float]() int { return int(unsafe.Sizeof(T(0))) }
