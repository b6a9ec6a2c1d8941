//go:build !linux && !darwin && !windows

package memory

func systemMemory() float64 { return unknownMemory }

func preferHugePages([]byte) {}
