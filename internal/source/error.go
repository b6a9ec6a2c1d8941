package source

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"strconv"

	"github.com/orthant-opt/orthant/format"
)

// NoData is the cause of an error in a file that has no rows and no other fault. Such
// a file may yet be one of several that hold the data between them.
type NoData string

func (e NoData) Error() string { return string(e) }

// Errorf returns an error on a line of f, or on the whole file for line 0.
func (f *File) Errorf(line int, message string, args ...any) error {
	return &format.Error{File: f.Name, Line: line, Err: fmt.Errorf(message, args...)}
}

// LineAt returns the number of the line that holds f.Data[offset]. It counts
// from the start, which spares parallel readers from counting until they fail.
func (f *File) LineAt(offset int) int {
	return 1 + bytes.Count(f.Data[:offset], []byte{'\n'})
}

// LinesAt replaces rising offsets by the numbers of their lines, and returns them.
func (f *File) LinesAt(offsets []int) []int {
	line, from := 1, 0
	for i, offset := range offsets {
		line += bytes.Count(f.Data[from:offset], []byte{'\n'})
		from, offsets[i] = offset, line
	}
	return offsets
}

// Quote returns text from a file as it should stand in a message: quoted,
// shortened, and with control codes escaped.
func Quote[T string | []byte](text T) string {
	const most = 48
	if len(text) <= most {
		return strconv.Quote(String([]byte(text)))
	}
	end := most
	for end > most-3 && text[end]&0xc0 == 0x80 {
		end--
	}
	return strconv.Quote(String([]byte(text[:end])) + "…")
}

// named places err in a file, without repeating the path that it may hold.
func named(name string, err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	}
	return &format.Error{File: name, Err: err}
}
