package npy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/internal/testutil"
)

// start returns a file up to its values, which begin pad bytes past a multiple of 64.
func start(version byte, descr string, fortran bool, shape string, pad int) []byte {
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }", descr, map[bool]string{true: "True", false: "False"}[fortran], shape)
	file := append([]byte("\x93NUMPY"), version, 0, 0, 0)
	if version > 1 {
		file = append(file, 0, 0)
	}
	file[8] = byte(128 + pad - len(file))
	return fmt.Appendf(file, "%-*s\n", int(file[8])-1, text)
}

// entry is the value at a place in the test arrays. It is negative only in a signed type.
func entry(i, j int, signed bool) int {
	if v := (7*i + 3*j) % 101; !signed || v%2 == 0 {
		return v
	}
	return -1 - i%100
}

func checkType[T number](t *testing.T, code string) {
	const rows, cols = 131, 133 // past one tile
	signed := code[0] != 'u'
	for variant := range 8 {
		order, mark := binary.ByteOrder(binary.LittleEndian), "<"
		if variant&1 != 0 {
			order, mark = binary.BigEndian, ">"
		}
		fortran, values := variant&2 != 0, make([]T, rows*cols)
		for k := range values {
			if values[k] = T(entry(k/cols, k%cols, signed)); fortran {
				values[k] = T(entry(k%rows, k/rows, signed))
			}
		}
		file, _ := binary.Append(start(byte(1+variant%3), mark+code, fortran, fmt.Sprint(rows, ", ", cols), variant/4), order, values)
		for _, part := range []format.Part{{}, {Index: 1, Count: 3}, {Index: 199, Count: 200}} {
			a, err := Read(bytes.NewReader(file), Options{Part: part})
			testutil.Must(t, err)
			first, end := source.Range(part, rows)
			var want []float64
			for k := first * cols; k < end*cols; k++ {
				want = append(want, float64(entry(k/cols, k%cols, signed)))
			}
			if !slices.Equal(a.Values.RawMatrix().Data, want) || a.FirstRow != first {
				t.Fatalf("%s%s, Fortran order %v, part %v: wrong values", mark, code, fortran, part)
			}
		}
	}
}

func TestEveryTypeAndOrder(t *testing.T) {
	checkType[float64](t, "f8")
	checkType[float32](t, "f4")
	checkType[int64](t, "i8")
	checkType[int32](t, "i4")
	checkType[int16](t, "i2")
	checkType[int8](t, "i1")
	checkType[uint64](t, "u8")
	checkType[uint32](t, "u4")
	checkType[uint16](t, "u2")
	checkType[uint8](t, "u1")
}

func file(descr, shape, data string) string { return string(start(1, descr, false, shape, 0)) + data }

var good = map[string]string{
	file(">f2", "6,", "\x3c\x00\xc1\x00\x7b\xff\x00\x01\xfc\x00\x7e\x00"): fmt.Sprint(6, 1, []float64{1, -2.5, 65504, 0x1p-24, math.Inf(-1), math.NaN()}),
	file("|b1", "1L, 2L", "\x01\x00"):                                     "1 2 [1 0]",
	file("|i1", "", "\xff"):                                               "1 1 [-1]",
}

func TestSmallArrays(t *testing.T) {
	for content, want := range good {
		a, err := Read(strings.NewReader(content), Options{})
		testutil.Must(t, err)
		if raw := a.Values.RawMatrix(); fmt.Sprint(raw.Rows, raw.Cols, raw.Data) != want {
			t.Errorf("got %v, want %s", raw, want)
		}
	}
}

var bad = map[string]string{
	"1,2\n":                                   "not a .npy file",
	"\x93NUMPY\x01":                           "cut short",
	"\x93NUMPY\x01\x00\xff\x00{}":             "cut short",
	"\x93NUMPY\x04\x00\x02\x00\x00\x00{}":     "version 4",
	"\x93NUMPY\x02\x00\xff\xff\xff\xff{}":     "too large",
	"\x93NUMPY\x01\x00\x02\x00{}":             "the header lacks",
	file("<f8", "2, 2", "12345678"):           "2 × 2 values take 32 bytes, and it has 8",
	file("<f8", "200000000, 200000000", ""):   "cut short",
	file("<f8", "1, 2000000000", ""):          "too large",
	file("<f8", "4294967296, 4294967296", ""): "too large",
	file("<f8", "-1, 2", ""):                  "not valid",
	file("<f8", "0, 3", ""):                   "empty",
	file("|u1", "1, 1, 1", "1"):               "3 dimensions",
	file("|u1", "1,", "123"):                  "2 bytes follow",
	file("<c16", "1,", ""):                    `type is "<c16"`,
	file("|O", "1,", ""):                      "Python objects",
}

func TestBadFiles(t *testing.T) {
	for content, want := range bad {
		if _, err := Read(strings.NewReader(content), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}

func TestLargeFileIsMappedPrivately(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("files are read, not mapped")
	}
	content, _ := binary.Append(start(1, "=f8", false, "1000, 1000", 0), binary.NativeEndian, slices.Repeat([]float64{3}, 1e6))
	path := filepath.Join(t.TempDir(), "a.npy")
	testutil.Must(t, os.WriteFile(path, content, 0o666))
	f, err := os.Open(path)
	testutil.Must(t, err)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	a, err := Read(f, Options{})
	runtime.ReadMemStats(&after)
	testutil.Must(t, err)
	testutil.Must(t, f.Close())
	if n := after.TotalAlloc - before.TotalAlloc; n > 1<<20 || a.Values.At(999, 999) != 3 {
		t.Errorf("allocated %d bytes, and read %v", n, a.Values.At(999, 999))
	}
	a.Values.Zero()
	testutil.Must(t, a.Close())
	if now, _ := os.ReadFile(path); !bytes.Equal(now, content) {
		t.Error("the file changed")
	}
}

func FuzzRead(f *testing.F) {
	for _, seeds := range []map[string]string{good, bad} {
		for content := range seeds {
			f.Add(content)
		}
	}
	f.Add(string(start(3, ">i2", true, "2, 2", 1)) + "12345678")
	f.Fuzz(func(t *testing.T, content string) {
		a, err := Read(strings.NewReader(content), Options{})
		if err != nil {
			return
		}
		size := 1
		for _, n := range a.Shape {
			size *= n
		}
		if raw := a.Values.RawMatrix(); raw.Rows*raw.Cols != size || len(raw.Data) != size {
			t.Fatalf("the shape is %v, and the matrix %d × %d", a.Shape, raw.Rows, raw.Cols)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	run := func(name, descr string, fortran bool) {
		b.Run(name, func(b *testing.B) {
			testutil.BenchmarkReader(b, func(scale int) []byte {
				rows := 2000 * scale
				return append(start(1, descr, fortran, fmt.Sprint(rows, ", 625"), 0), make([]byte, rows*625*int(descr[2]-'0'))...)
			}, func(r io.Reader) error {
				a, err := Read(r, Options{})
				if err != nil {
					return err
				}
				// A mapping costs nothing until its pages are touched.
				for i, data := 0, a.Values.RawMatrix().Data; i < len(data); i += 512 {
					if data[i] != 0 {
						b.Fatal("wrong value")
					}
				}
				return a.Close()
			})
		})
	}
	run("float64", "<f8", false)
	run("float32", "<f4", false)
	run("fortran", "<f8", true)
}

func ExampleRead() {
	const saved = "\x93NUMPY\x01\x00\x3b\x00{'descr': '|u1', 'fortran_order': False, 'shape': (2, 2), }\x01\x02\x03\x04"
	a, err := Read(strings.NewReader(saved), Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer a.Close()
	fmt.Println(a.Shape, a.Values.RawRowView(1))
	// Output: [2 2] [3 4]
}
