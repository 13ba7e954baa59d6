//go:build !unix

package pipeline

import (
	"os"
	"syscall"
)

func groupAttr() *syscall.SysProcAttr { return nil }

// signalGroup can only kill here, and only the program itself.
func signalGroup(p *os.Process, o order) {
	if o == kill {
		_ = p.Kill() // it may be gone already
	}
}

func guard(int) (dismiss func()) { return func() {} }
