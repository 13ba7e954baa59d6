package route

import (
	"errors"
	"io"
	"net"
	"sync"
	"time"
)

// Front passes each connection at a listener on to a port on loopback, until the listener and
// each of them is closed. It is for a server's distant clients, whose sockets NATS would leave at the kernel's default pacing.
func Front(listener net.Listener, local string) {
	var splices sync.WaitGroup
	defer splices.Wait()
	for {
		far, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			time.Sleep(Redial)
			continue
		}
		splices.Go(func() { splice(far, local) })
	}
}

func splice(far net.Conn, local string) {
	defer far.Close()
	near, err := net.DialTimeout("tcp", local, localLimit)
	if err != nil {
		return
	}
	defer near.Close()
	sendAtOnce(far)
	go func() {
		_, _ = io.Copy(near, far)
		_ = near.(*net.TCPConn).CloseWrite() // the server then closes its end
	}()
	_, _ = io.Copy(far, near) // the client dials again, whatever went wrong
}
