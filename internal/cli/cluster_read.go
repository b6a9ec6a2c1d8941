package cli

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/source"
)

// In a file's name, {rank} stands for the rank, and {rank:3} for it in three digits.
const rankField = "{rank}"

var rankFields = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\{rank(:\d)?\}`) })

// fileOf returns the file that a rank reads.
func fileOf(pattern string, rank int) string {
	return rankFields().ReplaceAllStringFunc(pattern, func(field string) string {
		width, _ := strconv.Atoi(field[len(field)-2 : len(field)-1]) // 0 if there is none
		return fmt.Sprintf("%0*d", width, rank)
	})
}

// everyFile returns the files that any rank reads.
func (c *cluster) everyFile(patterns []string) (paths []string) {
	if c == nil {
		return patterns
	}
	for _, pattern := range patterns {
		for rank := range c.Size() {
			paths = append(paths, fileOf(pattern, rank))
		}
	}
	return slices.Compact(paths)
}

// dataset reads this rank's samples, with the features and classes of all.
func (c *cluster) dataset(in input.Options, path string, goal input.Goal) (*input.Dataset, error) {
	if c == nil {
		return in.Dataset(path, goal)
	}
	var d *input.Dataset
	whole, err := c.read(in, path, func(in *input.Options, path string) (p part, err error) {
		if d, err = in.Dataset(path, goal); err != nil {
			return p, err
		}
		return part{Rows: len(d.Y), Schema: d.Schema}, nil
	})
	switch {
	case err != nil:
		return nil, err
	case d == nil || len(d.Y) == 0:
		return &input.Dataset{File: path, Schema: whole.Schema}, nil
	}
	err = d.Conform(whole.Schema)
	d.File, d.Schema = path, whole.Schema
	return d, err
}

// vector reads this rank's entries, and returns the index in their file of the first.
func (c *cluster) vector(in input.Options, path string) (v *input.Vector, first int, err error) {
	if c == nil {
		v, err = in.Vector(path)
		return v, 0, err
	}
	whole, err := c.read(in, path, func(in *input.Options, path string) (p part, err error) {
		if v, err = in.Vector(path); err != nil {
			return p, err
		}
		return part{Rows: len(v.Values), Schema: input.Schema{Features: 1}}, nil
	})
	switch {
	case err != nil:
		return nil, 0, err
	case v == nil:
		v = &input.Vector{File: path}
	case !rankFields().MatchString(path):
		first = whole.Starts[c.Rank()]
	}
	return v, first, nil
}

// table reads this rank's rows of a table in which ±Inf may stand.
func (c *cluster) table(in input.Options, path string) (t *input.Table, err error) {
	if c == nil {
		return in.Bounds(path)
	}
	whole, err := c.read(in, path, func(in *input.Options, path string) (p part, err error) {
		if t, err = in.Bounds(path); err != nil {
			return p, err
		}
		p.Rows, p.Schema.Features = t.Values.Dims()
		p.Schema.Names = t.Names
		return p, nil
	})
	if cols := whole.Schema.Features; err == nil && t == nil {
		t = &input.Table{File: path, Values: source.Dense(0, cols, cols, nil), Names: whole.Schema.Names}
	}
	return t, err
}

// A part is what a rank tells of its reading.
type part struct {
	Rows     int
	Schema   input.Schema
	FileSize int64 // of a file that the ranks share
	Warnings []string
}

// A layout is how the parts make up the data.
type layout struct {
	Schema input.Schema
	Starts []int // the first row of each rank
}

// read has each rank read its part of a file, or its own file, and puts what they
// found together. A file with no rows is no error unless all are.
func (c *cluster) read(in input.Options, path string, read func(*input.Options, string) (part, error)) (whole layout, err error) {
	var warnings []string
	warn := in.Warn
	in.Warn = func(message string) { warnings = append(warnings, message) }

	var own part
	if in.Shard = rankFields().MatchString(path); in.Shard {
		if own, err = read(&in, fileOf(path, c.Rank())); errors.As(err, new(source.NoData)) {
			err = nil
		}
		if next := fileOf(path, c.Size()); c.Rank() == c.Size()-1 && exists(next) {
			in.Warn(fmt.Sprintf("%s is left out, since there is no rank %d to read it", next, c.Size()))
		}
	} else if size, regular := sizeOf(path); regular {
		in.Part = format.Part{Index: c.Rank(), Count: c.Size()}
		own, err = read(&in, path)
		own.FileSize = size
	} else {
		err = usagef("%s is a pipe or a device, which ranks cannot share", path)
	}
	if err := c.agree(err); err != nil {
		return whole, err
	}
	own.Warnings = warnings
	if parts := gather(c, own); c.leads() {
		relayWarnings(parts, warn)
		if whole, err = assemble(parts); err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}
	if err := c.agree(err); err != nil {
		return whole, err
	}
	return broadcast(c, whole), nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// sizeOf leaves a file that is missing, or is a folder, for its reader to complain of.
func sizeOf(path string) (size int64, regular bool) {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() {
		return 0, true
	}
	return info.Size(), info.Mode().IsRegular()
}

func assemble(parts []part) (whole layout, err error) {
	filled := slices.IndexFunc(parts, func(p part) bool { return p.Rows > 0 })
	if filled < 0 {
		return whole, errors.New("no rank has a row of data")
	}
	rows, schemas := 0, make([]input.Schema, len(parts))
	for rank, p := range parts {
		if p.FileSize != parts[0].FileSize {
			return whole, fmt.Errorf("ranks 0 and %d see different files by this name; %s in it gives each rank its own", rank, rankField)
		}
		if schemas[rank] = p.Schema; p.Rows == 0 {
			schemas[rank] = parts[filled].Schema
		}
		whole.Starts, rows = append(whole.Starts, rows), rows+p.Rows
	}
	whole.Schema, err = input.Merge(schemas)
	return whole, err
}

// relayWarnings gives each warning once, with the ranks that it came from.
func relayWarnings(parts []part, warn func(string)) {
	var messages []string
	ranks := map[string][]int{}
	for rank, p := range parts {
		for _, message := range p.Warnings {
			if ranks[message] == nil {
				messages = append(messages, message)
			}
			ranks[message] = append(ranks[message], rank)
		}
	}
	for _, message := range messages {
		if from := ranks[message]; len(from) == 1 {
			warn(fmt.Sprintf("rank %d: %s", from[0], message))
		} else {
			warn(fmt.Sprintf("each of %d ranks: %s", len(from), message))
		}
	}
}
