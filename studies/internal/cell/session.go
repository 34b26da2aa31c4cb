package cell

import (
	"context"
	"errors"
)

// Session holds what a notebook's cells share.
type Session struct{}

// New starts a session. The caller must close it.
func New(config Config) (*Session, error) { return nil, errors.ErrUnsupported }

// Close ends the session's processes and removes its files.
func (s *Session) Close() error { return nil }

// Execute runs one cell.
func (s *Session) Execute(ctx context.Context, c Cell, emit func(Output)) error {
	return errors.ErrUnsupported
}

// ExecuteAll runs cells in order until one fails.
func (s *Session) ExecuteAll(ctx context.Context, cells []Cell, begin func(index int), emit func(Output)) error {
	return errors.ErrUnsupported
}
