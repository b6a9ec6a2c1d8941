package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/source"
)

// header describes the array that follows it.
type header struct {
	element
	fortran bool
	shape   []int
	end     int // the offset of the values
}

// The header is a Python dictionary with these three keys.
var (
	descrPattern   = lazily(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	fortranPattern = lazily(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern   = lazily(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

// lazily spares a program that reads no such file the time to compile a pattern.
func lazily(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

func parseHeader(data []byte) (h header, err error) {
	text, end, err := headerText(data)
	if err != nil {
		return h, err
	}
	descr, fortran, shape := descrPattern().FindSubmatch(text), fortranPattern().FindSubmatch(text), shapePattern().FindSubmatch(text)
	if descr == nil || fortran == nil || shape == nil {
		return h, fmt.Errorf("the header lacks descr, fortran_order or shape: %s", source.Quote(text))
	}
	h.end, h.fortran = end, string(fortran[1]) == "True"
	if h.element, err = parseElement(string(descr[1])); err != nil {
		return h, err
	}
	for _, size := range strings.Fields(strings.ReplaceAll(string(shape[1]), ",", " ")) {
		n, err := strconv.Atoi(strings.TrimSuffix(size, "L")) // as Python 2 wrote it
		if err != nil || n < 0 {
			return h, fmt.Errorf("the shape %s is not valid", source.Quote(shape[1]))
		}
		h.shape = append(h.shape, n)
	}
	return h, nil
}

// headerText returns the dictionary and the offset after it.
func headerText(data []byte) (text []byte, end int, err error) {
	const version, longest = len(source.NumPyMagic), 1 << 16
	if !bytes.HasPrefix(data, []byte(source.NumPyMagic)) {
		return nil, 0, errors.New("this is not a .npy file")
	}
	cutShort := errors.New("the file is cut short within its header")
	if len(data) < version+6 {
		return nil, 0, cutShort
	}
	start, size := version+6, binary.LittleEndian.Uint32(data[version+2:])
	switch major := data[version]; {
	case major == 1:
		start, size = version+4, size&0xffff
	case major != 2 && major != 3:
		return nil, 0, fmt.Errorf("this is version %d of the .npy format, and versions 1 to 3 can be read", major)
	}
	if size > longest {
		return nil, 0, fmt.Errorf("%w: the header claims %s", orthant.ErrTooLarge, memory.Size(float64(size)))
	}
	if end = start + int(size); end > len(data) {
		return nil, 0, cutShort
	}
	return data[start:end], end, nil
}

// matrixShape returns the array's shape as a matrix.
func (h header) matrixShape() (rows, cols int, err error) {
	if len(h.shape) > 2 {
		return 0, 0, fmt.Errorf("the array has %d dimensions; reshape it to one or two", len(h.shape))
	}
	dims := [2]int{1, 1}
	copy(dims[:], h.shape)
	rows, cols = dims[0], dims[1]
	switch {
	case rows == 0:
		err = source.NoData("the array is empty")
	case cols == 0:
		err = errors.New("the array is empty: its rows have no columns")
	case max(rows, cols) > source.MaxDimension:
		err = source.CheckShape(rows, cols)
	}
	return rows, cols, err
}
