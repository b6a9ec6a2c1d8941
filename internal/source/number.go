package source

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"unsafe"
)

// ParseFloat returns the float64 nearest to a decimal number that fills text.
// It also takes Inf, Infinity and NaN in any case, and gives ±Inf on overflow.
func ParseFloat(text []byte) (v float64, ok bool) {
	if v, end := ScanFloat(text, 0, '.'); end > 0 {
		return v, end == len(text)
	}
	if len(text) > len("+infinity") {
		return 0, false
	}
	v, err := strconv.ParseFloat(string(text), 64) // with no digit, only the words are left
	return v, err == nil
}

// ParseFortran is [ParseFloat] that also takes D for the exponent, as in 1.5D+03.
func ParseFortran(text []byte) (v float64, ok bool) {
	if v, ok = ParseFloat(text); ok {
		return v, true
	}
	return ParseFloat(bytes.Replace(bytes.ToUpper(text), []byte("D"), []byte("E"), 1))
}

// ScanFloat reads the decimal number at text[i:], whose decimal mark is point,
// and returns the nearest float64 and the offset after the number. Where there
// is no number, that offset is i. Overflow gives ±Inf.
func ScanFloat(text []byte, i int, point byte) (v float64, end int) {
	if i >= len(text) {
		return 0, i
	}
	// Signs are unpredictable, so they are handled without a branch.
	negative := bit(text[i] == '-')
	first := i + int(negative|bit(text[i] == '+'))

	var mantissa uint64
	for end = first; end < len(text) && text[end]-'0' < 10; end++ {
		mantissa = 10*mantissa + uint64(text[end]-'0')
	}
	digits, exponent := end-first, 0
	if end < len(text) && text[end] == point {
		start := end + 1
		for end = start; ; end += 8 {
			word := wordAt(text, end)
			count := countDigits(word)
			if mantissa = mantissa*smallPowers[count&15] + valueOf(word, count); count < 8 {
				end += count
				break
			}
		}
		digits, exponent = digits+end-start, start-end
	}
	if digits == 0 {
		return 0, i
	}
	if end < len(text) && text[end]|0x20 == 'e' {
		var e int
		e, end = scanExponent(text, end)
		exponent += e
	}
	if digits <= 15 && uint(-exponent) < uint(len(exactPowers)) { // both are exact, so this rounds once
		return math.Float64frombits(math.Float64bits(float64(int64(mantissa))/exactPowers[-exponent]) | negative<<63), end
	}
	if digits <= 19 || digits-leadingZeros(text[first:end], point) <= 19 {
		if b, ok := nearest(mantissa, exponent); ok {
			return math.Float64frombits(b | negative<<63), end
		}
	}
	return slowFloat(text[i:end], point), end
}

// ScanIndex reads the unsigned integer at text[i:] and returns it and the offset
// after it, which is i where there is none. It gives math.MaxInt on overflow.
func ScanIndex(text []byte, i int) (n, end int) {
	word := wordAt(text, i)
	if count := countDigits(word); count < 8 {
		return int(valueOf(word, count)), i + count
	}
	for end = i; end < len(text) && text[end]-'0' < 10; end++ {
		if digit := int(text[end] - '0'); n <= (math.MaxInt-digit)/10 {
			n = 10*n + digit
		} else {
			n = math.MaxInt
		}
	}
	return n, end
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

var (
	smallPowers = [16]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
	exactPowers = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}
)

// Digits are read eight at a time, as the bytes of a word. These steps are small enough to inline.
const ones = 0x0101010101010101

// wordAt returns text[i:i+8], padded with what is no digit, with each digit as its value.
func wordAt(text []byte, i int) uint64 {
	if i+8 <= len(text) {
		return binary.LittleEndian.Uint64(text[i:i+8]) ^ '0'*ones
	}
	var padded [8]byte
	copy(padded[:], text[i:])
	return binary.LittleEndian.Uint64(padded[:]) ^ '0'*ones
}

// countDigits returns the number of digits with which a word starts. A byte
// above 9 sets its top bit; its carry spoils only later bytes.
func countDigits(word uint64) int {
	return bits.TrailingZeros64((word|(word+0x76*ones))&(0x80*ones)) >> 3
}

// valueOf returns the number that a word's first count digits spell.
func valueOf(word uint64, count int) uint64 {
	word <<= uint(64 - 8*count)
	word = (word * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	word = (word * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// scanExponent reads what follows the e at text[i]. With no digit there, the e
// is no part of the number.
func scanExponent(text []byte, i int) (exponent, end int) {
	first, sign := i+1, 1
	if first < len(text) && (text[first] == '-' || text[first] == '+') {
		first, sign = first+1, 1-2*int(bit(text[first] == '-'))
	}
	for end = first; end < len(text) && text[end]-'0' < 10; end++ {
		exponent = int(min(10*int64(exponent)+int64(text[end]-'0'), 1<<30))
	}
	if end == first {
		return 0, i
	}
	return sign * exponent, end
}

func leadingZeros(number []byte, point byte) (n int) {
	for _, c := range number {
		if c == '0' {
			n++
		} else if c != point {
			break
		}
	}
	return n
}

// maxPower bounds the decimal exponents that nearest handles.
const maxPower = 64

// powers[maxPower+e] is 10ᵉ cut to 64 bits: 10ᵉ ∈ [top, top+1)·2^(scale−64).
var powers = func() (table [2*maxPower + 1]struct {
	top   uint64
	scale int
}) {
	const shift = 512 // keeps 64 bits of the smallest power
	var top big.Int
	ten := big.NewInt(10)
	power := new(big.Int).Exp(ten, big.NewInt(maxPower), nil)
	power.Lsh(power, shift)
	for i := len(table) - 1; i >= 0; i-- {
		table[i].top = top.Rsh(power, uint(power.BitLen()-64)).Uint64()
		table[i].scale = power.BitLen() - shift
		power.Quo(power, ten)
	}
	return table
}()

// nearest returns the bits of the float64 nearest to mantissa·10^exponent, by the
// method of Eisel and Lemire with one product. The product's upper word falls
// short of the truth by less than 2, which decides the rounding unless it lies
// at the halfway point or just below; then, about one time in 700, ok is false.
func nearest(mantissa uint64, exponent int) (b uint64, ok bool) {
	if mantissa == 0 || uint(exponent+maxPower) > 2*maxPower {
		return 0, mantissa == 0
	}
	power := &powers[exponent+maxPower]
	zeros := bits.LeadingZeros64(mantissa)
	upper, _ := bits.Mul64(mantissa<<(zeros&63), power.top)
	extra := 10 + uint(upper>>63) // bits beyond the 53 that are kept
	half := uint64(1) << (extra - 1)
	if (upper+1)&(2*half-1)-half <= 1 {
		return 0, false
	}
	// The leading bit, and any carry out of the rounding, add to the exponent.
	biased := uint64(power.scale - zeros + int(extra) + 1074)
	return biased<<52 + (upper>>(extra-1)+1)>>1, true
}

// slowFloat converts a number whose syntax ScanFloat has checked.
func slowFloat(number []byte, point byte) float64 {
	if point != '.' {
		number = bytes.Replace(number, []byte{point}, []byte{'.'}, 1)
	}
	v, _ := strconv.ParseFloat(unsafe.String(&number[0], len(number)), 64) // the only error is overflow
	return v
}
