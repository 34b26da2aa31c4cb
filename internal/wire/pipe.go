package wire

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"
)

// patience is how long a program waits for the other end to take a message.
const patience = 30 * time.Second

// Client is the program's end of the pipes. A process may have only one, as the
// other end decodes a single gob stream. It is safe for concurrent use.
type Client struct {
	open     func() (io.Writer, io.Reader, error)
	patience time.Duration

	mu      sync.Mutex
	encoder *gob.Encoder
	decoder *gob.Decoder
	sent    int
	err     error
}

// NewClient returns a client that opens the two FIFOs when it first sends.
func NewClient(pipe, pipeBack string) *Client {
	return &Client{patience: patience, open: func() (io.Writer, io.Reader, error) {
		out, err := os.OpenFile(pipe, os.O_WRONLY, 0)
		if err != nil {
			return nil, nil, err
		}
		back, err := os.Open(pipeBack)
		if err != nil {
			out.Close()
		}
		return out, back, err
	}}
}

// Send returns once the other end has dealt with m. After one failure every
// later call fails at once.
func (c *Client) Send(m Message) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.err != nil {
		return c.err
	}
	// Opening a FIFO blocks and takes no deadline, hence the goroutine.
	done := make(chan error, 1)
	go func() { done <- c.exchange(m) }()
	select {
	case err := <-done:
		if err != nil {
			c.err = fmt.Errorf("display pipe: %w", err)
		}
	case <-time.After(c.patience):
		c.err = fmt.Errorf("display pipe: no answer within %v", c.patience)
	}
	return c.err
}

func (c *Client) exchange(m Message) error {
	if c.encoder == nil {
		out, back, err := c.open()
		if err != nil {
			return err
		}
		c.encoder, c.decoder = gob.NewEncoder(out), gob.NewDecoder(back)
	}
	if err := c.encoder.Encode(m); err != nil {
		return err
	}
	c.sent++
	request := commValue{Address: syncAddress, Value: c.sent}
	if err := c.encoder.Encode(Message{Data: map[string]any{mimeComm: request}}); err != nil {
		return err
	}
	for {
		var reply commValue
		if err := c.decoder.Decode(&reply); err != nil {
			return err
		}
		if n, ok := reply.Value.(int); ok && n == c.sent && reply.Address == ackAddress {
			return nil
		}
	}
}

// Serve is the runner's end. It calls display for each message read from pipe,
// in order, and answers handshakes on pipeBack. It returns nil when pipe ends
// between messages or is closed, and otherwise the first error, including one
// from display.
func Serve(pipe io.Reader, pipeBack io.Writer, display func(Message) error) error {
	decoder, encoder := gob.NewDecoder(pipe), gob.NewEncoder(pipeBack)
	for {
		var m Message
		err := decoder.Decode(&m)
		if errors.Is(err, io.EOF) || errors.Is(err, os.ErrClosed) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("display pipe: %w", err)
		}
		switch request, isComm := m.Data[mimeComm].(commValue); {
		case !isComm:
			err = display(m)
		case request.Address == syncAddress:
			err = encoder.Encode(commValue{Address: ackAddress, Value: request.Value})
		}
		if err != nil {
			return err
		}
	}
}
