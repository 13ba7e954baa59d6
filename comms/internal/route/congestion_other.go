//go:build !linux

package route

import "net"

func sendAtOnce(net.Conn) {}
