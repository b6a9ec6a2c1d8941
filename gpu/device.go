//go:build !static

package gpu

import (
	"errors"
	"fmt"
	"sync"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/opencl"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// A Device is an OpenCL device that [Open] has opened. It and all that it holds are
// safe for concurrent use; calls take turns.
type Device struct {
	limits opencl.Device

	mutex    sync.Mutex
	context  *opencl.Context // nil once closed
	err      error           // the first failure
	programs map[variant]*program
	holdings map[*holding]struct{}
	used     uint64 // bytes in all holdings
	launches int
}

// Open opens the device with the given index in [Devices]. Index 0 is the best.
func Open(index int) (*Device, error) {
	devices, err := usable()
	if err != nil {
		return nil, err
	}
	if index < 0 || index >= len(devices) {
		return nil, check.Errorf(orthant.ErrInvalid, "the device's index", check.Whole, "is %d, and must lie between 0 and %d", index, len(devices)-1)
	}
	d := &Device{limits: devices[index], programs: map[variant]*program{}, holdings: map[*holding]struct{}{}}
	if d.context, err = d.limits.Open(); err != nil {
		return nil, d.describe(err)
	}
	return d, nil
}

// Info describes d.
func (d *Device) Info() Info { return infoOf(d.limits) }

// Err returns the failure that has put d out of service, or nil. A product has no
// error to return, and gives NaN from then on: call Err after a solve that used d.
func (d *Device) Err() error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.err
}

// Launches returns the number of kernels that d has run, which shows whether a solve
// has used it.
func (d *Device) Launches() int {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.launches
}

// Close frees d, with all its vectors, matrices and projections.
func (d *Device) Close() (err error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.context == nil {
		return nil
	}
	for h := range d.holdings {
		err = errors.Join(err, h.release())
	}
	for _, p := range d.programs {
		err = errors.Join(err, d.context.ReleaseProgram(p.Program))
	}
	err = errors.Join(err, d.context.Close())
	d.context, d.programs = nil, nil
	return d.describe(err)
}

// lockFor takes the mutex of d, unless it returns the reason why d cannot take data
// of type T.
func lockFor[T newtoncqk.Float](d *Device) (err error) {
	if d == nil {
		return check.Missing("the device")
	}
	d.mutex.Lock()
	switch {
	case d.context == nil:
		err = d.describe(ErrClosed)
	case !scalar.IsSingle[T]() && !d.limits.Float64:
		err = d.describe(ErrFloat64)
	default:
		err = d.err
	}
	if err != nil {
		d.mutex.Unlock()
	}
	return err
}

// The methods below need the mutex. Those that queue a command do nothing once the
// device has failed, so that a sequence of them needs one check, at its end.

// fail puts d out of service, unless err is nil.
func (d *Device) fail(err error) {
	if d.err == nil {
		d.err = d.describe(err)
	}
}

// describe adds the device's name to an error that is not nil.
func (d *Device) describe(err error) error {
	if err == nil {
		return nil
	}
	if call, ok := errors.AsType[*opencl.Error](err); ok && call.OutOfMemory() {
		err = fmt.Errorf("%w: %w", ErrMemory, err)
	}
	return fmt.Errorf("device %s: %w", d.limits.Name, err)
}

func (d *Device) write(dst opencl.Buffer, src opencl.Region) {
	if d.err == nil {
		d.fail(d.context.Write(dst, src))
	}
}

func (d *Device) read(dst opencl.Region, src opencl.Buffer) {
	if d.err == nil {
		d.fail(d.context.Read(dst, src))
	}
}

// run queues a kernel of p on a number of groups.
func (d *Device) run(p *program, kernel, groups int, args ...opencl.Arg) {
	if d.err == nil {
		d.launches++
		d.fail(d.context.Run(p.Kernels[kernel], groups, p.group, args...))
	}
}
