package cli

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/format/cbf"
	"github.com/orthant-opt/orthant/format/mps"
	"github.com/orthant-opt/orthant/format/sdpa"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/problems/conic"
)

// A program is a problem as a file gave it.
type program struct {
	conic.Problem
	file          string
	rows, columns []string // names; only MPS has them
	firstColumn   int      // where the other formats count variables from
	warnings      []string
}

var programReaders = map[string]func(f *source.File, relax bool) (*program, error){
	"mps": readMPS, "qps": readMPS, "sdpa": readSDPA, "cbf": readCBF,
}

func readProgram(path, kind string, relax bool) (*program, error) {
	f, err := source.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if kind == "auto" {
		if kind, err = programFormat(f); err != nil {
			return nil, err
		}
	}
	p, err := programReaders[kind](f, relax)
	if errors.Is(err, format.ErrInteger) {
		return nil, fmt.Errorf("%w; --relax treats them as continuous", err)
	}
	if err != nil {
		return nil, err
	}
	p.file = f.Name
	return p, nil
}

// programFormat tells the format by the first word that is not in a comment.
func programFormat(f *source.File) (string, error) {
	if err := f.Decode(); err != nil {
		return "", err
	}
	for n, line := range f.Lines() {
		words := bytes.Fields(line)
		if len(words) == 0 || strings.IndexByte(`*#"`, line[0]) >= 0 {
			continue
		}
		switch first := strings.ToUpper(string(words[0])); {
		case first == "NAME" || first == "ROWS" || first == "OBJSENSE" || first == "OBJNAME":
			return "mps", nil
		case first == "VER":
			return "cbf", nil
		case strings.IndexByte("0123456789+{(", first[0]) >= 0:
			return "sdpa", nil
		}
		return "", f.Errorf(n, "no MPS, QPS, SDPA or CBF file starts with %s", source.Quote(words[0]))
	}
	return "", f.Errorf(0, "the file holds no problem")
}

func readMPS(f *source.File, relax bool) (*program, error) {
	p, err := mps.Read(f, mps.Options{Relax: relax})
	if err != nil {
		return nil, err
	}
	return &program{rows: p.Rows, columns: p.Columns, warnings: p.Warnings, Problem: conic.Problem{
		P: p.P, Q: p.Q, Constant: p.Constant, Maximize: p.Maximize,
		M: p.M, RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper,
	}}, nil
}

func readSDPA(f *source.File, relax bool) (*program, error) {
	p, err := sdpa.Read(f, sdpa.Options{Relax: relax})
	if err != nil {
		return nil, err
	}
	return &program{firstColumn: 1, warnings: p.Warnings, Problem: conic.Problem{Q: p.Q, G: p.G, C: p.C, Cones: p.Cones}}, nil
}

func readCBF(f *source.File, relax bool) (*program, error) {
	p, err := cbf.Read(f, cbf.Options{Relax: relax})
	if err != nil {
		return nil, err
	}
	return &program{warnings: p.Warnings, Problem: conic.Problem{
		Q: p.Q, Constant: p.Constant, Maximize: p.Maximize, Lower: p.Lower, Upper: p.Upper, G: p.G, C: p.C, Cones: p.Cones,
	}}, nil
}

// nameColumns names the variables of a format that only counts them.
func (p *program) nameColumns() {
	for j := len(p.columns); j < len(p.Q); j++ {
		p.columns = append(p.columns, "x"+strconv.Itoa(p.firstColumn+j))
	}
}
