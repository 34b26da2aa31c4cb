package kernel

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

const (
	protocolVersion = "5.4"
	delimiter       = "<IDS|MSG>"
	// maxSeen is the number of signatures that are kept to detect a replay.
	maxSeen = 1 << 16
)

// object is a JSON object.
type object = map[string]any

// request is a message from a front end.
type request struct {
	route   [][]byte // ZeroMQ's return address
	header  []byte   // as it came, to be the parent of the answers
	kind    string
	content []byte
}

// codec signs and checks messages. It is safe for concurrent use.
type codec struct {
	key     []byte
	session string

	mu          sync.Mutex
	seen, older map[string]bool
}

func newCodec(key string) *codec {
	return &codec{key: []byte(key), session: rand.Text(), seen: map[string]bool{}}
}

// sign returns the signature of a header, parent header, metadata and content.
func (c *codec) sign(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(sha256.New, c.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

// decode parses nothing before it has checked the signature.
func (c *codec) decode(frames [][]byte) (*request, error) {
	at := slices.IndexFunc(frames, func(f []byte) bool { return bytes.Equal(f, []byte(delimiter)) })
	if at < 0 || len(frames) < at+6 {
		return nil, errors.New("it lacks some of its parts")
	}
	signature, parts := frames[at+1], frames[at+2:at+6]
	if len(c.key) > 0 {
		if !hmac.Equal(signature, c.sign(parts)) {
			return nil, errors.New("its signature is wrong")
		}
		if !c.firstSight(string(signature)) {
			return nil, errors.New("it repeats an earlier one")
		}
	}
	var header struct {
		Kind string `json:"msg_type"`
	}
	if err := json.Unmarshal(parts[0], &header); err != nil {
		return nil, fmt.Errorf("its header is malformed: %w", err)
	}
	return &request{route: frames[:at], header: parts[0], kind: header.Kind, content: parts[3]}, nil
}

func (c *codec) firstSight(signature string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.seen[signature] || c.older[signature] {
		return false
	}
	if len(c.seen) == maxSeen {
		c.seen, c.older = map[string]bool{}, c.seen
	}
	c.seen[signature] = true
	return true
}

// encode returns the frames of a message. The parent may be nil.
func (c *codec) encode(route [][]byte, parent *request, kind string, content object) ([][]byte, error) {
	header, _ := json.Marshal(map[string]string{
		"msg_id": rand.Text(), "session": c.session, "username": Name, "msg_type": kind,
		"date": time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"), "version": protocolVersion,
	})
	body, err := json.Marshal(content)
	if err != nil {
		return nil, err
	}
	parts := [][]byte{header, []byte("{}"), []byte("{}"), body}
	if parent != nil {
		parts[1] = parent.header
	}
	return slices.Concat(route, [][]byte{[]byte(delimiter), c.sign(parts)}, parts), nil
}
