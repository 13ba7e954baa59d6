package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestObserveShowsAMeetingAndExplainsRefusals(t *testing.T) {
	f := portFlags{addr: "0", tokenFile: writeTemp(t, "token", "\ufeff0123456789abcdef\r\n")}
	server, err := f.listen()
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	server.Meeting([]string{"rover\x1b"})
	expect := func(status int, want string, args ...string) {
		t.Helper()
		stdout, stderr, got := cuff(append([]string{"observe", "-p", server.Addr()}, args...)...)
		if got != status || !strings.Contains(stdout+stderr, want) {
			t.Errorf("%q: status %d, %s%s", args, got, stdout, stderr)
		}
	}
	expect(exitBad, "token is missing")
	t.Setenv(tokenVariable, "0123456789abcdef")
	expect(exitOK, `missing   rover\x1b`)
	expect(exitBad, "the agents are meeting", "drill:end")
	expect(exitBad, "--fail takes one event", "--fail", "stuck")
}

func TestDriverFlagsAreValidatedBeforeAnythingRuns(t *testing.T) {
	for line, want := range map[string]string{
		"--webhook=x --rosbridge=y":                     "one driver",
		"--webhook=localhost":                           "must be a URL",
		"--driver-command=":                             "names no program",
		"--driver-command=./{activity}":                 "not in the program's name",
		"--driver-command=./absent":                     "cannot run",
		"--driver-all":                                  "needs --driver-command",
		"--rosbridge=ws://localhost --ros-done=a-b":     "ROS topic",
		"--rosbridge=ws://localhost --driver-timeout=0": "above 0",
	} {
		var f driverFlags
		cmd := new(cobra.Command)
		f.register(cmd)
		if err := cmd.ParseFlags(strings.Fields(line)); err != nil {
			t.Fatal(err)
		}
		if err := f.validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", line, err)
		}
	}
}
