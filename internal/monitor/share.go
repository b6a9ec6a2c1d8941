package monitor

import (
	"context"

	"github.com/orthant-opt/orthant"
)

// Share returns the context and the settings for nested solves that each take the
// caller's settings, and may run at once. The time limit becomes the context's
// deadline, which they all share, and which code with no monitor can watch too.
func (m *Monitor) Share() (context.Context, orthant.Settings, context.CancelFunc) {
	s := m.settings
	if s.TimeLimit == 0 {
		return m.ctx, s, func() {}
	}
	ctx, cancel := context.WithDeadline(m.ctx, m.start.Add(s.TimeLimit))
	s.TimeLimit = 0
	return ctx, s, cancel
}

// Ended returns the status of a solve that stops because ctx has ended, or Unsolved
// if it has not.
func Ended(ctx context.Context) orthant.Status { return (&Monitor{ctx: ctx}).interruption() }
