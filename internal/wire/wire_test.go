package wire

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// connect returns a client whose other end is serve.
func connect(t *testing.T, serve func(io.Reader, io.Writer)) *Client {
	in, out := io.Pipe()
	back, answers := io.Pipe()
	t.Cleanup(func() { out.Close(); back.Close() })
	go serve(in, answers)
	return &Client{patience: patience, open: func() (io.Writer, io.Reader, error) { return out, back, nil }}
}

func TestSendWaitsUntilTheMessageIsShown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var shown atomic.Int32
		c := connect(t, func(in io.Reader, back io.Writer) {
			_ = Serve(in, back, func(Message) error { time.Sleep(time.Second); shown.Add(1); return nil })
		})
		for n := range int32(3) {
			if err := c.Send(Message{Data: map[string]any{MIMEText: "a"}}); err != nil || shown.Load() != n+1 {
				t.Fatalf("returned %v with %d of %d messages shown", err, shown.Load(), n+1)
			}
		}
	})
}

func TestConcurrentPayloadsArriveWhole(t *testing.T) {
	var got []Check
	c := connect(t, func(in io.Reader, back io.Writer) {
		_ = Serve(in, back, func(m Message) error {
			check, _, err := Get[Check](m.Data)
			got = append(got, check)
			return err
		})
	})
	var wg sync.WaitGroup
	for range 20 {
		wg.Go(func() {
			data := map[string]any{MIMEPNG: make([]byte, 1<<17)}
			if err := Put(data, Check{Computed: Number(math.NaN()), Expected: Number(math.Inf(-1)), Tolerance: 0.1}); err != nil {
				t.Error(err)
			}
			if err := c.Send(Message{Data: data, Metadata: map[string]any{MIMEPNG: map[string]any{"width": 1}}}); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	if len(got) != 20 {
		t.Fatalf("%d messages arrived", len(got))
	}
	for _, c := range got {
		if !math.IsNaN(float64(c.Computed)) || !math.IsInf(float64(c.Expected), -1) || c.Tolerance != 0.1 {
			t.Errorf("arrived as %+v", c)
		}
	}
}

func TestSilentReaderCostsOneWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := connect(t, func(in io.Reader, _ io.Writer) { _, _ = io.Copy(io.Discard, in) })
		start := time.Now()
		for range 3 {
			if err := c.Send(Message{}); err == nil || !strings.Contains(err.Error(), "no answer") {
				t.Errorf("got %v", err)
			}
		}
		if waited := time.Since(start); waited != patience {
			t.Errorf("waited %v", waited)
		}
	})
}

func TestHandshakeUsesGoNBsNames(t *testing.T) {
	var sent bytes.Buffer
	c := &Client{patience: patience, open: func() (io.Writer, io.Reader, error) { return &sent, strings.NewReader(""), nil }}
	if err := c.Send(Message{}); err == nil {
		t.Error("no error without an acknowledgement")
	}
	for _, name := range []string{"gonb/comm_value", "#gonbui/sync", "github.com/janpfeifer/gonb/gonbui/protocol.CommValue", "DisplayID"} {
		if !strings.Contains(sent.String(), name) {
			t.Errorf("%s was not sent", name)
		}
	}
}

func TestServeRefusesOtherBytes(t *testing.T) {
	if err := Serve(strings.NewReader("hello\n"), io.Discard, func(Message) error { return nil }); err == nil {
		t.Error("no error")
	}
}

func TestStoredNotebookGivesPayloadsBack(t *testing.T) {
	data := map[string]any{}
	for _, p := range []Payload{Figure{Name: "f"}, Files{SVG: "<svg/>"}} {
		if err := Put(data, p); err != nil {
			t.Fatal(err)
		}
	}
	m, kept := Message{Data: data}.Stored()
	var stored map[string]json.RawMessage
	if err := convert(m.Data, &stored); err != nil || !kept {
		t.Fatal(err, kept)
	}
	if figure, found, err := Get[Figure](stored); err != nil || !found || figure.Name != "f" || len(stored) != 1 {
		t.Errorf("stored %s: %v", stored, err)
	}
}
