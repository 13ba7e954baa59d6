//go:build !unix

package command

import (
	"os"
	"os/exec"
)

func isolate(*exec.Cmd) {}

// end ends the program alone and at once: there are no groups or requests here.
func end(p *os.Process, _ bool) {
	_ = p.Kill() // it may be gone already
}
