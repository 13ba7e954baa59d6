package route

import (
	"net"

	"golang.org/x/sys/unix"
)

// sendAtOnce chooses CUBIC, or else Reno, which every kernel allows. BBR, where it is the default, paces
// packets and now and then allows only four in flight, which holds a fact back on a long link.
func sendAtOnce(conn net.Conn) {
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return
	}
	if raw, err := tcp.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { // the default serves if this fails
			if unix.SetsockoptString(int(fd), unix.IPPROTO_TCP, unix.TCP_CONGESTION, "cubic") != nil {
				_ = unix.SetsockoptString(int(fd), unix.IPPROTO_TCP, unix.TCP_CONGESTION, "reno")
			}
		})
	}
}
