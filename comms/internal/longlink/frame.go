package longlink

import "bytes"

// In a stream of bytes, each datagram is stuffed so that it holds no zero (COBS, by
// Cheshire and Baker), and stands between two zeros. So noise or a gap costs only
// the datagram that it falls in, and the seal tells which that is.
const (
	longestRun = 254
	// frameOverhead is the most that framing adds to a full datagram.
	frameOverhead = 3 + largestFull/longestRun
	longestFrame  = MaxDatagram + MaxDatagram/longestRun + 1
)

// frame returns a datagram as it is written to a stream.
func frame(datagram []byte) []byte {
	framed := []byte{0}
	for run := range bytes.SplitSeq(datagram, []byte{0}) {
		for ; len(run) >= longestRun; run = run[longestRun:] {
			framed = append(append(framed, longestRun+1), run[:longestRun]...)
		}
		framed = append(append(framed, byte(len(run)+1)), run...)
	}
	return append(framed, 0)
}

// unstuff returns the datagram that stood between two zeros, or nil if those bytes are none.
func unstuff(stuffed []byte) (datagram []byte) {
	for len(stuffed) > 0 {
		n := int(stuffed[0])
		if n == 0 || n > len(stuffed) {
			return nil
		}
		datagram, stuffed = append(datagram, stuffed[1:n]...), stuffed[n:]
		if n <= longestRun && len(stuffed) > 0 {
			datagram = append(datagram, 0)
		}
	}
	return datagram
}

// splitFrames is a bufio.SplitFunc that yields what stands between zeros, and skips what is too long.
func splitFrames(data []byte, _ bool) (advance int, token []byte, err error) {
	if end := bytes.IndexByte(data, 0); end >= 0 {
		return end + 1, data[:end], nil
	}
	if len(data) > longestFrame {
		return len(data), nil, nil
	}
	return 0, nil, nil
}
