package source

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/memory"
)

// File is the whole content of a file, after gzip.
//
// It is also an [io.Reader] that [Read] takes over without a copy, so a caller
// can look at the content, choose a format, and pass it to that format's reader.
type File struct {
	Name string
	Data []byte

	unmap   func() error
	mapped  bool // Data lies in a mapping, this File's own or not
	decoded bool // Data is text as Decode leaves it
	offset  int  // of the next Read
}

// mapThreshold is the size from which mapping a file beats reading it.
const mapThreshold = 1 << 20

// Open returns the content of path, or of standard input for "-".
func Open(path string) (*File, error) {
	if path == "-" {
		return readNamed(os.Stdin, "standard input")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	defer file.Close()
	return readNamed(file, path)
}

// Read returns the rest of r, under r's name if it is a file.
func Read(r io.Reader) (*File, error) {
	switch r := r.(type) {
	case nil:
		return nil, &format.Error{Err: errors.New("the reader is nil")}
	case *File:
		return &File{Name: r.Name, Data: r.Data[r.offset:], mapped: r.mapped, decoded: r.decoded}, nil
	case *os.File:
		if r != nil {
			return readNamed(r, r.Name())
		}
	}
	return readNamed(r, "")
}

// ReadText is [Read] followed by [File.Decode].
func ReadText(r io.Reader) (*File, error) {
	f, err := Read(r)
	if err != nil {
		return nil, err
	}
	if err := f.Decode(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// readNamed returns the rest of r under the given name.
func readNamed(r io.Reader, name string) (*File, error) {
	f := &File{Name: name}
	err := f.load(r)
	// Twice, for a download that was compressed again on its way.
	for i := 0; i < 2 && err == nil && bytes.HasPrefix(f.Data, []byte(gzipMagic)); i++ {
		err = f.inflate()
	}
	if err != nil {
		f.Close()
		if placed, ok := err.(*format.Error); ok {
			placed.File = name
			return nil, placed
		}
		return nil, named(name, err)
	}
	return f, nil
}

// Read implements [io.Reader].
func (f *File) Read(p []byte) (int, error) {
	if f.offset >= len(f.Data) {
		return 0, io.EOF
	}
	n := copy(p, f.Data[f.offset:])
	f.offset += n
	return n, nil
}

// Close releases Data. Closing a File that [Read] took over from another leaves
// the other open.
func (f *File) Close() error {
	unmap := f.unmap
	f.Data, f.unmap, f.mapped = nil, nil, false
	if unmap == nil {
		return nil
	}
	return unmap()
}

// replace makes data, which must not point into f.Data, the content.
func (f *File) replace(data []byte) {
	f.Close()
	f.Data = data
}

func (f *File) load(r io.Reader) (err error) {
	file, size := regular(r)
	if file == nil {
		f.Data, err = readStream(r, 0)
		return err
	}
	if size >= mapThreshold && size == int64(int(size)) {
		if f.Data, f.unmap, err = mapFile(file, int(size)); err == nil {
			f.mapped = true
			return nil
		}
	}
	if err := memory.Check("the file", float64(size)); err != nil {
		return err
	}
	f.Data = make([]byte, size)
	_, err = io.ReadFull(file, f.Data)
	return err
}

// regular returns r and its size if it is an ordinary file, not yet read from.
func regular(r io.Reader) (*os.File, int64) {
	file, ok := r.(*os.File)
	if !ok {
		return nil, 0
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil, 0
	}
	if at, err := file.Seek(0, io.SeekCurrent); err != nil || at != 0 {
		return nil, 0
	}
	return file, info.Size()
}

const gzipMagic = "\x1f\x8b"

// NumPyMagic starts a .npy file, the one format here that is not text.
const NumPyMagic = "\x93NUMPY"

func (f *File) inflate() error {
	z, err := gzip.NewReader(bytes.NewReader(f.Data))
	var data []byte
	if err == nil {
		data, err = readStream(z, inflatedSize(f.Data))
	}
	switch {
	case errors.Is(err, orthant.ErrTooLarge):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the gzip data ends early: the file is cut short")
	case err != nil:
		return fmt.Errorf("the gzip data is damaged (%w)", err)
	}
	f.replace(data)
	return nil
}

// inflatedSize returns the size that gzip data claims, as far as it is plausible.
func inflatedSize(z []byte) int {
	var size int64
	for i := range 4 {
		size = size<<8 | int64(z[len(z)-1-i])
	}
	return int(min(size, 32*int64(len(z)), 1<<30))
}

// readStream reads r to its end, and stops as soon as a limit is passed.
func readStream(r io.Reader, expected int) ([]byte, error) {
	const blockSize = 1 << 20
	var (
		blocks [][]byte
		total  float64
		lines  lineGuard
		limit  = min(MaxStream, memory.Total()/4) // leaves room to join the blocks, and for what is parsed from them
		block  = make([]byte, 0, expected+4096)
		head   []byte
	)
	for {
		if len(block) == cap(block) {
			blocks = append(blocks, block)
			block = make([]byte, 0, min(2*cap(block), blockSize))
		}
		free := block[len(block):min(cap(block), len(block)+blockSize)]
		n, err := r.Read(free)
		block = block[:len(block)+n]
		head = append(head, free[:min(n, len(NumPyMagic)-len(head))]...)
		if total += float64(n); total > limit {
			return nil, fmt.Errorf("%w: gzip data or a pipe may hold up to %s here; give a plain file", orthant.ErrTooLarge, memory.Size(limit))
		}
		if string(head) != NumPyMagic && !lines.admit(free[:n]) {
			return nil, &format.Error{Line: lines.ended + 1, Err: errLongLine}
		}
		switch {
		case err == io.EOF && blocks == nil:
			return block, nil
		case err == io.EOF:
			return bytes.Join(append(blocks, block), nil), nil
		case err != nil:
			return nil, err
		}
	}
}

// lineGuard follows the length of the current line through a stream.
type lineGuard struct{ ended, length int }

// admit takes the next piece, and reports whether the line is within MaxLine.
func (g *lineGuard) admit(piece []byte) bool {
	g.length += len(piece)
	if n := bytes.Count(piece, []byte{'\n'}); n > 0 || bytes.IndexByte(piece, '\r') >= 0 {
		g.ended += n
		g.length = len(piece) - 1 - bytes.LastIndexAny(piece, "\r\n")
	}
	return g.length <= MaxLine
}
