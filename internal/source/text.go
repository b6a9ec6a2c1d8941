package source

import (
	"bytes"
	"iter"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"github.com/orthant-opt/orthant/format"
)

// headSize is how much of a file decides its encoding and its line ending.
const headSize = 64 << 10

// Decode makes f.Data text whose ASCII characters are single bytes, with no
// byte-order mark and with lines that end in LF or CRLF. It refuses what is not
// text. UTF-8 and Windows-1252 are left as they are, so that no pass over the
// file is needed; [String] tells them apart.
func (f *File) Decode() error {
	if f.decoded {
		return nil
	}
	if advice := foreign(f.Data); advice != "" {
		return f.Errorf(0, "%s", advice)
	}
	if wide := wideEncoding(f.Data); wide != nil {
		text, err := wide.NewDecoder().Bytes(f.Data)
		if err != nil {
			return f.Errorf(0, "the text cannot be decoded: %w", err)
		}
		f.replace(text)
	}
	for bytes.HasPrefix(f.Data, []byte("\ufeff")) {
		f.Data = f.Data[3:]
	}
	f.Data = bytes.TrimSuffix(f.Data, []byte{0x1a}) // DOS's end-of-file mark
	head := f.Data[:min(len(f.Data), headSize)]
	if at := bytes.IndexByte(head, 0); at >= 0 {
		return f.Errorf(f.LineAt(at), "this is not text: it holds a zero byte")
	}
	if hasBareCR(f.Data) {
		f.replace(endLinesInLF(f.Data))
	}
	f.decoded = true
	return f.checkLines()
}

// foreign recognizes files that people mistake for ones we read, and says what to do.
func foreign(data []byte) string {
	const workbook = "this is a spreadsheet workbook; save the sheet as CSV"
	has := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	holds := func(s string) bool { return bytes.Contains(data[:min(len(data), headSize)], []byte(s)) }
	switch {
	case has("PK\x03\x04") && (holds("[Content_Types].xml") || holds("xl/") || holds("opendocument.spreadsheet")),
		has("\xd0\xcf\x11\xe0"), has("<?xml") && holds("<Workbook"):
		return workbook
	case has("PK\x03\x04") && holds(".npy"):
		return "this is a NumPy .npz archive; save each array with numpy.save"
	case has("PK\x03\x04"):
		return "this is a zip archive; unpack it first"
	case has("BZh") && holds("1AY&SY"):
		return "this is bzip2 data; unpack it first, or pipe it in with bzcat"
	case has("\xfd7zXZ"):
		return "this is xz data; unpack it first, or pipe it in with xzcat"
	case has("\x28\xb5\x2f\xfd"):
		return "this is zstd data; unpack it first, or pipe it in with zstdcat"
	case has(gzipMagic):
		return "this is gzip data several layers deep; unpack it first"
	case has("PAR1\x15"), has("ARROW1\x00"), has("\x89HDF"), has("MATLAB 5.0"), has("MATLAB 7.3"):
		return "this is a Parquet, Arrow, HDF5 or MATLAB file; save the data as .npy or CSV"
	case has(NumPyMagic):
		return "this is a NumPy .npy file, not text"
	case has("<!DOCTYPE html"), has("<!doctype html"), has("<html"):
		return "this is a web page, not data"
	}
	return ""
}

// wideEncoding recognizes UTF-16 and UTF-32 by a byte-order mark, and UTF-16
// also by the zero bytes of mostly ASCII text.
func wideEncoding(data []byte) encoding.Encoding {
	var zeros [2]int
	head := data[:min(len(data), 4096)]
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case has("\xff\xfe"), zeros[1] > len(head)/4 && zeros[0] <= len(head)/64:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case has("\xfe\xff"), zeros[0] > len(head)/4 && zeros[1] <= len(head)/64:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// hasBareCR reports whether one of the first lines ends in CR alone.
func hasBareCR(data []byte) bool {
	head := data[:LineEnd(data, min(len(data), headSize))]
	head = bytes.TrimSuffix(head, []byte{'\r'})
	return bytes.Count(head, []byte{'\r'}) > bytes.Count(head, []byte("\r\n"))
}

// endLinesInLF returns a copy of data in which each line ends in LF. CR CR LF,
// which comes of translating line endings twice, ends one line.
func endLinesInLF(data []byte) []byte {
	text := make([]byte, 0, len(data))
	for {
		line, rest, found := bytes.Cut(data, []byte{'\r'})
		text = append(text, line...)
		if !found {
			return text
		}
		if !bytes.HasPrefix(rest, []byte("\n")) && !bytes.HasPrefix(rest, []byte("\r\n")) {
			text = append(text, '\n')
		}
		data = rest
	}
}

// checkLines enforces MaxLine. It leaps ahead and looks back for a line's
// start, so it touches next to nothing of an ordinary file.
func (f *File) checkLines() error {
	for start := 0; len(f.Data)-start > MaxLine; {
		end := bytes.LastIndexByte(f.Data[start:start+MaxLine+1], '\n')
		if end < 0 {
			return &format.Error{File: f.Name, Line: f.LineAt(start), Err: errLongLine}
		}
		start += end + 1
	}
	return nil
}

// Lines yields each line of decoded text with its number, without its ending.
func (f *File) Lines() iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for n, start := 1, 0; start < len(f.Data); n++ {
			end := LineEnd(f.Data, start)
			if !yield(n, bytes.TrimSuffix(f.Data[start:end:end], []byte{'\r'})) {
				return
			}
			start = end + 1
		}
	}
}

// LineEnd returns the offset of the first LF at or after i, or len(text).
func LineEnd(text []byte, i int) int {
	if n := bytes.IndexByte(text[i:], '\n'); n >= 0 {
		return i + n
	}
	return len(text)
}

// String returns a copy of text in UTF-8. A byte that is not UTF-8 already is
// taken to be Windows-1252.
func String(text []byte) string {
	if utf8.Valid(text) {
		return string(text)
	}
	var s strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		s.WriteRune(r)
		text = text[size:]
	}
	return s.String()
}

// Name is [String] with accents composed, so that names that look the same are equal.
func Name(text []byte) string { return norm.NFC.String(String(text)) }

// Fold returns a name without the differences that do not make it another name:
// letter case, spacing, and the way its accents are stored.
func Fold(name string) string {
	return strings.Join(strings.Fields(strings.ToLower(norm.NFC.String(name))), " ")
}

// CountLines returns the number of lines in text, the last of which need not be ended.
func CountLines(text []byte) int {
	if len(text) == 0 {
		return 0
	}
	return 1 + bytes.Count(text[:len(text)-1], []byte{'\n'})
}

// SkipBlanks returns the first offset from i on that is not a space, a tab or CR.
func SkipBlanks(text []byte, i int) int {
	for i < len(text) && (text[i] == ' ' || text[i] == '\t' || text[i] == '\r') {
		i++
	}
	return i
}
