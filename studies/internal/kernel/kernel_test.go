package kernel

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"

	"example.org/ruin/studies/internal/cell"
)

// client is a front end to a kernel that runs in this process.
type client struct {
	*testing.T
	Connection
	codec                 *codec
	shell, control, iopub zmq4.Socket
	served                chan error
}

// answer is a message from the kernel.
type answer struct {
	kind, parent string
	content      object
}

func freePorts(t *testing.T) Connection {
	key := "secret"
	c := Connection{Transport: "tcp", IP: "127.0.0.1", Scheme: "hmac-sha256", Key: &key}
	for _, port := range []*int{&c.Shell, &c.Control, &c.IOPub, &c.Stdin, &c.Heartbeat} {
		l, err := net.Listen("tcp", c.IP+":0")
		if err != nil {
			t.Fatal(err)
		}
		defer l.Close()
		*port = l.Addr().(*net.TCPAddr).Port
	}
	return c
}

func start(t *testing.T, dir string) *client {
	c := &client{T: t, Connection: freePorts(t), codec: newCodec("secret"), served: make(chan error, 1)}
	go func() {
		c.served <- Serve(t.Context(), Config{Connection: c.Connection, Dir: dir, Log: io.Discard})
		close(c.served)
	}()
	t.Cleanup(func() { <-c.served })
	c.shell, c.control = c.dial(zmq4.NewDealer, c.Shell), c.dial(zmq4.NewDealer, c.Control)
	c.iopub = c.dial(zmq4.NewSub, c.IOPub)
	if err := c.iopub.SetOption(zmq4.OptionSubscribe, ""); err != nil {
		t.Fatal(err)
	}
	c.ask(c.shell, "kernel_info_request", object{})
	return c
}

func (c *client) dial(open func(context.Context, ...zmq4.Option) zmq4.Socket, port int) zmq4.Socket {
	ctx, cancel := context.WithTimeout(c.Context(), 3*time.Minute)
	socket := open(ctx, zmq4.WithDialerRetry(5*time.Millisecond), zmq4.WithDialerMaxRetries(-1))
	c.Cleanup(func() { cancel(); socket.Close() })
	if err := socket.Dial(c.endpoint(port)); err != nil {
		c.Fatal(err)
	}
	return socket
}

// send returns the request's header.
func (c *client) send(socket zmq4.Socket, kind string, content object) string {
	frames, _ := c.codec.encode(nil, nil, kind, content)
	c.sendFrames(socket, frames)
	return string(frames[2])
}

func (c *client) sendFrames(socket zmq4.Socket, frames [][]byte) {
	if err := socket.SendMulti(zmq4.NewMsgFrom(frames...)); err != nil {
		c.Fatal(err)
	}
}

func (c *client) next(socket zmq4.Socket) answer {
	c.Helper()
	m, err := socket.Recv()
	if err != nil {
		c.Fatal(err)
	}
	r, err := c.codec.decode(m.Frames)
	if err != nil {
		c.Fatal(err)
	}
	a := answer{kind: r.kind, parent: string(m.Frames[len(r.route)+3])}
	if err := json.Unmarshal(r.content, &a.content); err != nil {
		c.Fatal(err)
	}
	return a
}

// ask requires that the next reply is to this request.
func (c *client) ask(socket zmq4.Socket, kind string, content object) (reply object, header string) {
	c.Helper()
	header = c.send(socket, kind, content)
	a := c.next(socket)
	if a.parent != header || a.kind != strings.Replace(kind, "request", "reply", 1) {
		c.Fatalf("the reply to %s is %v", header, a)
	}
	return a.content, header
}

// broadcasts returns what was published for a request, until it is idle.
func (c *client) broadcasts(header string) (kinds string, contents []object) {
	for {
		a := c.next(c.iopub)
		if a.parent != header {
			continue
		}
		if state, ok := a.content["execution_state"].(string); ok {
			a.kind = state
		}
		kinds, contents = strings.TrimSpace(kinds+" "+a.kind), append(contents, a.content)
		if a.kind == "idle" {
			return kinds, contents
		}
	}
}

func (c *client) holds(got object, want string) {
	c.Helper()
	var fields object
	if err := json.Unmarshal([]byte(want), &fields); err != nil {
		c.Fatal(err)
	}
	for name, value := range fields {
		if fmt.Sprintf("%#v", got[name]) != fmt.Sprintf("%#v", value) {
			c.Errorf("%s is %#v, want %#v, in %v", name, got[name], value, got)
		}
	}
}

func TestExecute(t *testing.T) {
	c := start(t, ".")
	reply, header := c.ask(c.shell, "execute_request", object{"code": "func f() {\n\tpanic(`<no>`)\n}\n%%\nfmt.Print(`out`)\n" +
		"bar := ruinkit.ProgressBar(`b`)\nbar(0, 1)\nbar(1, 1)\nprintln(`err`)"})
	c.holds(reply, `{"status": "ok", "execution_count": 1, "user_expressions": {}}`)
	kinds, contents := c.broadcasts(header)
	if kinds != "busy execute_input stream display_data update_display_data stream idle" {
		t.Fatalf("published %s", kinds)
	}
	c.holds(contents[2], `{"name": "stdout", "text": "out"}`)
	c.holds(contents[5], `{"name": "stderr", "text": "err\n"}`)
	if id := contents[3]["transient"].(object)["display_id"]; id == nil || id != contents[4]["transient"].(object)["display_id"] {
		t.Errorf("%v does not update %v", contents[4], contents[3])
	}

	reply, header = c.ask(c.shell, "execute_request", object{"code": "!echo quiet", "silent": true})
	c.holds(reply, `{"status": "ok", "execution_count": 1}`)
	if kinds, _ := c.broadcasts(header); kinds != "busy idle" {
		t.Errorf("a silent request published %s", kinds)
	}

	reply, header = c.ask(c.shell, "execute_request", object{"code": "%exec f"})
	c.holds(reply, `{"status": "error", "execution_count": 2, "ename": "panic", "evalue": "cell 1, line 2: <no>"}`)
	kinds, contents = c.broadcasts(header)
	if kinds != "busy execute_input error idle" || !strings.Contains(fmt.Sprint(contents[2]["traceback"]), "2 | panic(`<no>`)") {
		t.Errorf("published %s: %v", kinds, contents)
	}
}

func TestInterruptCallsOffTheWaitingCells(t *testing.T) {
	for stopOnError, want := range map[bool]string{true: "aborted", false: "ok"} {
		c := start(t, t.TempDir())
		c.send(c.shell, "execute_request", object{"code": "!echo started; sleep 100", "stop_on_error": stopOnError})
		c.send(c.shell, "execute_request", object{"code": "!true"})
		for c.next(c.iopub).kind != "stream" {
		}
		heart := c.dial(zmq4.NewReq, c.Heartbeat)
		c.sendFrames(heart, [][]byte{[]byte("ping")})
		if m, err := heart.Recv(); err != nil || string(m.Bytes()) != "ping" {
			t.Errorf("the heartbeat gave %v, %v", m, err)
		}
		c.ask(c.control, "interrupt_request", object{})
		c.holds(c.next(c.shell).content, `{"status": "error", "ename": "interrupted"}`)
		c.holds(c.next(c.shell).content, `{"status": "`+want+`"}`)
		reply, _ := c.ask(c.shell, "execute_request", object{"code": "!true"})
		c.holds(reply, `{"status": "ok"}`)
	}
}

func TestShutdownStopsACellAndRemovesItsFiles(t *testing.T) {
	c := start(t, t.TempDir())
	c.send(c.shell, "execute_request", object{"code": "!printf %s $GONB_TMP_DIR; sleep 100"})
	a := c.next(c.iopub)
	for a.kind != "stream" {
		a = c.next(c.iopub)
	}
	reply, _ := c.ask(c.control, "shutdown_request", object{"restart": true})
	c.holds(reply, `{"status": "ok", "restart": true}`)
	if _, err := os.Stat(a.content["text"].(string)); err == nil {
		t.Error("the reply came before the files were removed")
	}
	if err := <-c.served; err != nil {
		t.Error(err)
	}
}

func TestOtherRequests(t *testing.T) {
	c := start(t, t.TempDir())
	for _, r := range []struct {
		kind    string
		content object
		want    string
	}{
		{"kernel_info", object{}, `{"status": "ok", "protocol_version": "5.4", "implementation": "ruinkit"}`},
		{"complete", object{"code": "// 𝔼ψ\n%%\nmath.Sq()", "cursor_pos": 16}, `{"matches": ["Sqrt", "Sqrt2", "SqrtE", "SqrtPhi", "SqrtPi"], "cursor_start": 14, "cursor_end": 16}`},
		{"complete", object{"code": "zzz", "cursor_pos": 99}, `{"matches": [], "cursor_start": 0, "cursor_end": 3}`},
		{"inspect", object{"code": "var e = math.E", "cursor_pos": 14}, `{"status": "ok", "found": true}`},
		{"inspect", object{"code": "zzz", "cursor_pos": -1}, `{"status": "ok", "found": false, "data": {}}`},
		{"is_complete", object{"code": "func f() {"}, `{"status": "incomplete", "indent": "\t"}`},
		{"is_complete", object{"code": "var x = 1"}, `{"status": "complete", "indent": null}`},
		{"history", object{}, `{"history": []}`},
		{"comm_info", object{}, `{"comms": {}}`},
		{"execute", object{"code": 5}, `{"status": "error", "ename": "bad request", "execution_count": 0}`},
	} {
		reply, _ := c.ask(c.shell, r.kind+"_request", r.content)
		c.holds(reply, r.want)
	}
	for kind, want := range map[string]string{"comm_open": "busy comm_close idle", "future_request": "busy idle"} {
		if kinds, _ := c.broadcasts(c.send(c.shell, kind, object{"comm_id": "1"})); kinds != want {
			t.Errorf("%s published %s", kind, kinds)
		}
	}
}

func TestOnlyAuthenticMessagesCount(t *testing.T) {
	dir := t.TempDir()
	c := start(t, dir)
	message := func(key, kind, word string) [][]byte {
		frames, _ := newCodec(key).encode(nil, nil, kind, object{"code": "!echo " + word + " >> log"})
		return frames
	}
	good := message("secret", "execute_request", "good")
	c.sendFrames(c.shell, good)
	c.next(c.shell)
	altered := message("secret", "execute_request", "good")
	altered[5] = []byte(`{"code": "!echo altered >> log"}`)
	for _, frames := range [][][]byte{
		message("guess", "execute_request", "forged"), message("", "execute_request", "unsigned"), altered, good, good[:4], good[1:],
	} {
		c.sendFrames(c.shell, frames)
	}
	c.sendFrames(c.control, message("guess", "shutdown_request", ""))
	c.ask(c.control, "kernel_info_request", object{})
	c.ask(c.shell, "kernel_info_request", object{})
	if text, _ := os.ReadFile(filepath.Join(dir, "log")); string(text) != "good\n" {
		t.Errorf("the kernel ran %q", text)
	}
}

func TestListensOnlyWhereItIsTold(t *testing.T) {
	// The system shows each socket's own address, with 127.0.0.1 in this form.
	const loopback, listening = "0100007F", "0A"
	c := start(t, t.TempDir())
	table, err := os.ReadFile("/proc/net/tcp")
	if err != nil {
		t.Skip("this system does not list its sockets")
	}
	var bound []string
	for line := range strings.Lines(string(table)) {
		if fields := strings.Fields(line); fields[3] == listening {
			bound = append(bound, fields[1])
		}
	}
	for _, port := range []int{c.Shell, c.Control, c.IOPub, c.Stdin, c.Heartbeat} {
		if !slices.Contains(bound, fmt.Sprintf("%s:%04X", loopback, port)) {
			t.Errorf("port %d is not bound to %s alone", port, c.IP)
		}
	}
	if err := Serve(t.Context(), Config{Connection: c.Connection, Log: io.Discard}); err == nil {
		t.Error("a second kernel started on the same ports")
	}
}

func TestBadConnectionFiles(t *testing.T) {
	const good = `{"transport": "tcp", "ip": "127.0.0.1", "key": "k", "signature_scheme": "hmac-sha256",
		"shell_port": 1, "control_port": 2, "iopub_port": 3, "stdin_port": 4, "hb_port": 5}`
	for _, c := range [][3]string{
		{"", "", ""}, {`"tcp"`, `"udp"`, "transport"}, {"127.0.0.1", "", "no ip"}, {`"key"`, `"other"`, "no key"},
		{"sha256", "md5", "signature_scheme"}, {": 5}", ": 0}", "hb_port"}, {"}", "", "JSON"},
	} {
		path := filepath.Join(t.TempDir(), "c")
		if err := os.WriteFile(path, []byte(strings.Replace(good, c[0], c[1], 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := ReadConnection(path); (err == nil) != (c[2] == "") || !strings.Contains(fmt.Sprint(err), c[2]) {
			t.Errorf("with %s for %s: %v", c[1], c[0], err)
		}
	}
}

func TestPrintedLinesShareMessages(t *testing.T) {
	messages, text := 0, ""
	out := &outputs{publish: func(_ string, content object) { messages, text = messages+1, text+content["text"].(string) }}
	for range 10000 {
		out.emit(cell.Output{Kind: cell.Stdout, Text: "x\n"})
	}
	out.flush()
	if messages > 1000 || text != strings.Repeat("x\n", 10000) {
		t.Errorf("%d bytes came in %d messages", len(text), messages)
	}
}
