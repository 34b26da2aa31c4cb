// Package kernel serves the cell engine to Jupyter, in version 5.4 of the
// messaging specification, and registers it there.
//
// Requests on the shell channel are answered one at a time, in order. The
// control channel and the heartbeat are served beside them, so a running cell
// can be interrupted. A restart is a shutdown, after which Jupyter starts a new
// process. The kernel never asks for input and opens no comms.
package kernel

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"

	"example.org/ruin/studies/internal/cell"
)

// Config describes a kernel.
type Config struct {
	Connection Connection
	// Dir is the notebook's folder.
	Dir string
	// Interrupts stop the running cell, as an interrupt_request does.
	Interrupts <-chan os.Signal
	// Log is told of messages that were rejected.
	Log io.Writer
}

// maxQueue is the number of waiting requests that a failed cell can call off.
const maxQueue = 4096

type kernel struct {
	codec                 *codec
	log                   *log.Logger
	shell, control, iopub zmq4.Socket
	queue                 chan *request      // from the shell channel
	stop                  context.CancelFunc // ends the shell loop
	stopped               chan struct{}      // closed when no cell can be running

	mu        sync.Mutex
	interrupt context.CancelFunc // of the latest shell request

	// The rest belongs to the shell loop.
	dir     string
	session *cell.Session
	count   int
	sources map[int]string // by count
	doomed  int            // requests that were waiting when a cell failed
}

// Serve runs a kernel until it is shut down or ctx ends. It leaves no process
// and no file behind.
func Serve(ctx context.Context, config Config) error {
	c := config.Connection
	if err := c.validate(); err != nil {
		return fmt.Errorf("connection: %w", err)
	}
	// The sockets outlive ctx, to carry the last replies.
	life, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	logger := log.New(config.Log, "ruinkit kernel: ", 0)
	router := func() zmq4.Socket { return zmq4.NewRouter(life, zmq4.WithLogger(logger)) }
	k := &kernel{
		codec: newCodec(*c.Key), log: logger, dir: config.Dir, sources: map[int]string{},
		shell: router(), control: router(), iopub: zmq4.NewPub(life, zmq4.WithLogger(logger)),
		queue: make(chan *request, maxQueue), stop: stop, stopped: make(chan struct{}), interrupt: func() {},
	}
	heartbeat := router()
	ports := []int{c.IOPub, c.Stdin, c.Heartbeat, c.Control, c.Shell}
	for i, socket := range []zmq4.Socket{k.iopub, router(), heartbeat, k.control, k.shell} {
		defer socket.Close()
		if err := socket.Listen(c.endpoint(ports[i])); err != nil {
			return err
		}
	}

	var answering sync.Mutex // held while a control request is answered
	go echo(heartbeat)
	go k.receive(k.shell, func(r *request) { k.queue <- r })
	go k.receive(k.control, func(r *request) {
		answering.Lock()
		defer answering.Unlock()
		k.handle(k.control, r, func() object { return k.answerControl(r) })
	})
	go func() {
		for ctx.Err() == nil {
			select {
			case <-config.Interrupts:
				k.interruptCell()
			case <-ctx.Done():
			}
		}
	}()
	k.awaitSubscriber(ctx)
	k.publish(nil, "status", object{"execution_state": "starting"})
	err := k.serveShell(ctx)
	close(k.stopped)
	answering.Lock()
	defer answering.Unlock()
	time.Sleep(linger)
	return err
}

// linger lets the last broadcasts out, as zmq4 drops its queue when it closes.
const linger = 50 * time.Millisecond

// awaitSubscriber waits a little for a front end, as a broadcast to nobody is lost.
func (k *kernel) awaitSubscriber(ctx context.Context) {
	for range 200 {
		if ctx.Err() != nil || len(k.iopub.(zmq4.Topics).Topics()) > 0 {
			return
		}
		time.Sleep(5 * time.Millisecond)
	}
}

func echo(socket zmq4.Socket) {
	for {
		ping, err := socket.Recv()
		if err != nil {
			return
		}
		_ = socket.SendMulti(ping) // the sender has gone
	}
}

// receive passes on a socket's authentic messages until it is closed.
func (k *kernel) receive(socket zmq4.Socket, take func(*request)) {
	for {
		m, err := socket.Recv()
		if err != nil {
			return
		}
		if r, err := k.codec.decode(m.Frames); err != nil {
			k.log.Printf("rejected a message: %v", err)
		} else {
			take(r)
		}
	}
}

func (k *kernel) serveShell(ctx context.Context) error {
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case r := <-k.queue:
			ctx, cancel := context.WithCancel(ctx)
			k.mu.Lock()
			k.interrupt = cancel
			k.mu.Unlock()
			k.handle(k.shell, r, func() object { return k.answerShell(ctx, r) })
			cancel()
		}
	}
	if k.session == nil {
		return nil
	}
	return k.session.Close()
}

func (k *kernel) interruptCell() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.interrupt()
}

// handle sends the answer to a request, if there is one, between busy and idle.
func (k *kernel) handle(socket zmq4.Socket, r *request, answer func() object) {
	k.publish(r, "status", object{"execution_state": "busy"})
	if content := answer(); content != nil {
		if content["status"] == nil {
			content["status"] = "ok"
		}
		kind := strings.TrimSuffix(r.kind, "_request") + "_reply"
		if frames, err := k.codec.encode(r.route, r, kind, content); err == nil {
			_ = socket.SendMulti(zmq4.NewMsgFrom(frames...)) // the front end has gone
		}
	}
	k.publish(r, "status", object{"execution_state": "idle"})
}

// publish broadcasts a message. Content that JSON cannot hold is reported instead.
func (k *kernel) publish(parent *request, kind string, content object) {
	frames, err := k.codec.encode([][]byte{[]byte(kind)}, parent, kind, content)
	if err != nil {
		k.publish(parent, "stream", object{"name": cell.Stderr, "text": fmt.Sprintf("An output cannot be shown: %v\n", err)})
		return
	}
	_ = k.iopub.SendMulti(zmq4.NewMsgFrom(frames...)) // it only joins a queue
}
