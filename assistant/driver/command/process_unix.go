//go:build unix

package command

import (
	"os"
	"os/exec"
	"syscall"
)

// isolate gives a program a process group, so that its children can be ended with it.
func isolate(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

func end(p *os.Process, force bool) {
	signal := syscall.SIGTERM
	if force {
		signal = syscall.SIGKILL
	}
	_ = syscall.Kill(-p.Pid, signal) // the group may be gone already
}
