package route

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"sync"
)

// The NATS cluster protocol is lines of text. The caller says CONNECT, and each end says INFO.
// A server counts a connection as a route only once it has had the other's INFO.

const (
	// Cluster is the name that every server of a team must have.
	Cluster = "cuff"
	// maxLine is in bytes.
	maxLine = 32 << 10
	// tlsHello is the first byte of a TLS handshake.
	tlsHello = 0x16
)

var errProtocol = errors.New("it is no cuff agent's route port")

// greeting is a server's INFO.
type greeting struct {
	id   string
	line []byte
}

// readGreeting reads up to the other end's INFO.
func readGreeting(from *bufio.Reader) (greeting, error) {
	if first, _ := from.Peek(1); len(first) > 0 && first[0] == tlsHello {
		return greeting{}, ErrCredentials
	}
	line, err := from.ReadSlice('\n')
	if err == nil && bytes.HasPrefix(line, []byte("CONNECT ")) {
		line, err = from.ReadSlice('\n')
	}
	if err != nil {
		return greeting{}, err
	}
	var info struct {
		ID      string `json:"server_id"`
		Cluster string `json:"cluster"`
		// Only a port for clients tells the caller its number.
		Client uint64 `json:"client_id"`
	}
	text, ok := bytes.CutPrefix(line, []byte("INFO "))
	if !ok || json.Unmarshal(text, &info) != nil || info.ID == "" || info.Cluster != Cluster || info.Client != 0 {
		return greeting{}, errProtocol
	}
	return greeting{info.ID, bytes.Clone(line)}, nil
}

// connectLine opens a route in the name of the server id.
func connectLine(id, password string) []byte {
	data, _ := json.Marshal(struct { // strings always encode
		Name     string `json:"name"`
		Cluster  string `json:"cluster"`
		Verbose  bool   `json:"verbose"`
		Pedantic bool   `json:"pedantic"`
		Headers  bool   `json:"headers"`
		User     string `json:"user,omitempty"`
		Password string `json:"pass,omitempty"`
	}{Name: id, Cluster: Cluster, Headers: true, User: password, Password: password})
	return fmt.Appendf(nil, "CONNECT %s\r\n", data)
}

// sender writes whole commands, so that a ping can go between any two.
type sender struct {
	mu sync.Mutex
	to *bufio.Writer
}

// ping does nothing while a command is being written, which may be stuck.
func (s *sender) ping() {
	if s.mu.TryLock() {
		defer s.mu.Unlock()
		_, _ = s.to.WriteString("PING\r\n")
		_ = s.to.Flush() // the reader finds out if it is broken
	}
}

// forward copies commands until either end fails. It leaves out each INFO, by which servers
// tell of others to dial: the only routes are those that were listed.
func (s *sender) forward(from *bufio.Reader) {
	for {
		line, err := from.ReadSlice('\n')
		if err != nil || s.copyCommand(line, from) != nil {
			return
		}
	}
}

func (s *sender) copyCommand(line []byte, from *bufio.Reader) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	verb := line[:min(len(line), len("INFO"))]
	if !bytes.EqualFold(verb, []byte("INFO")) {
		_, _ = s.to.Write(line) // a failure stays, for Flush to report
	}
	if len(verb) > 1 && bytes.EqualFold(verb[1:], []byte("MSG")) { // RMSG, HMSG or LMSG, whose last field is a size
		line = bytes.TrimSpace(line)
		size, err := strconv.ParseUint(string(line[bytes.LastIndexAny(line, " \t")+1:]), 10, 31)
		if err != nil {
			return errProtocol
		}
		if _, err := io.CopyN(writerOnly{s.to}, from, int64(size)+int64(len("\r\n"))); err != nil {
			return err
		}
	}
	if next, _ := from.Peek(from.Buffered()); bytes.IndexByte(next, '\n') >= 0 {
		return nil // the next command can share the packet
	}
	return s.to.Flush()
}

// writerOnly keeps a bufio.Writer from handing a copy to the connection beneath, in a packet of its own.
type writerOnly struct{ io.Writer }
