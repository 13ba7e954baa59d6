//go:build unix

package longlink

import (
	"context"
	"os/exec"
	"syscall"
)

// shell gives a command a process group of its own. So an interrupt at the terminal
// leaves it to carry the agent's last news, and ctx ends its children with it.
func shell(ctx context.Context, command string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "/bin/sh", "-c", command)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}
