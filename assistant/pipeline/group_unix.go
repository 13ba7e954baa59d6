//go:build unix

package pipeline

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

var signals = [...]syscall.Signal{stop: syscall.SIGSTOP, resume: syscall.SIGCONT, quit: syscall.SIGTERM, kill: syscall.SIGKILL}

// groupAttr gives a program a process group, so that its children stop and end with it.
func groupAttr() *syscall.SysProcAttr {
	attr := &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(attr)
	return attr
}

func signalGroup(p *os.Process, o order) {
	_ = syscall.Kill(-p.Pid, signals[o]) // the group may be gone already
}

// guard starts a shell that kills a group if this process dies without a word.
// The kernel's own parent-death signal reaches no grandchild, and only Linux has it.
func guard(group int) (dismiss func()) {
	cmd := exec.Command("/bin/sh", "-c", `read -r _ || kill -s KILL -- "-$0"`, strconv.Itoa(group))
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	word, err := cmd.StdinPipe()
	if err != nil || cmd.Start() != nil {
		return func() {} // with no shell, the end of input must do
	}
	return func() {
		_, _ = word.Write([]byte("\n"))
		_ = cmd.Wait()
	}
}
