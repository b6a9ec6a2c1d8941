package cli

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/orthant-opt/orthant/internal/scalar"
)

// An object is a JSON object under construction. Its fields keep their order, and
// a number that is not finite becomes null, which encoding/json cannot do.
type object struct{ fields []byte }

func (o *object) key(name string) {
	if len(o.fields) > 0 {
		o.fields = append(o.fields, ',')
	}
	o.fields = append(appendText(o.fields, name), ':')
}

func (o *object) number(name string, v float64)    { put(o, name, v, appendNumber) }
func (o *object) integer(name string, v int)       { put(o, name, v, appendInteger) }
func (o *object) text(name, v string)              { put(o, name, v, appendText) }
func (o *object) boolean(name string, v bool)      { put(o, name, v, strconv.AppendBool) }
func (o *object) object(name string, v object)     { put(o, name, v, appendObject) }
func (o *object) numbers(name string, v []float64) { put(o, name, v, listOf(appendNumber)) }
func (o *object) integers(name string, v []int)    { put(o, name, v, listOf(appendInteger)) }
func (o *object) texts(name string, v []string)    { put(o, name, v, listOf(appendText)) }
func (o *object) objects(name string, v []object)  { put(o, name, v, listOf(appendObject)) }

func put[T any](o *object, name string, v T, encode func([]byte, T) []byte) {
	o.key(name)
	o.fields = encode(o.fields, v)
}

func listOf[T any](encode func([]byte, T) []byte) func([]byte, []T) []byte {
	return func(b []byte, list []T) []byte {
		b = append(b, '[')
		for i, v := range list {
			if i > 0 {
				b = append(b, ',')
			}
			b = encode(b, v)
		}
		return append(b, ']')
	}
}

func appendNumber(b []byte, v float64) []byte {
	if !scalar.IsFinite(v) {
		return append(b, "null"...)
	}
	return appendDigits(b, v)
}

// appendDigits appends the fewest digits that give v back. A whole number, which may be a
// label or a count, gets no exponent, and zero no sign.
func appendDigits(b []byte, v float64) []byte {
	if v == math.Trunc(v) && math.Abs(v) < exactIntegers {
		return strconv.AppendInt(b, int64(v), 10)
	}
	return strconv.AppendFloat(b, v, 'g', -1, 64)
}

// exactIntegers is the size up to which a float64 holds every whole number.
const exactIntegers = 1 << 53

func appendInteger(b []byte, v int) []byte { return strconv.AppendInt(b, int64(v), 10) }

func appendText(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // cannot fail for a string
	return append(b, quoted...)
}

func appendObject(b []byte, o object) []byte {
	return append(append(append(b, '{'), o.fields...), '}')
}
