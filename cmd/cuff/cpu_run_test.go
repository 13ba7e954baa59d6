package main

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
)

func TestCPURunDrivesTheRover(t *testing.T) {
	var out, log bytes.Buffer
	status := execute(strings.Fields("cpu run navigation --rover --cores 1 --duration 1.5s --json"), &out, &log)
	var r pipelineReport
	if err := json.Unmarshal(out.Bytes(), &r); err != nil || status == exitBad {
		t.Fatalf("status %d, %v: %s%s", status, err, &out, &log)
	}
	if len(r.Cores) != 1 || r.Rover == nil || r.Chains[0].Name != "avoid" || r.Chains[0].Responses == 0 {
		t.Errorf("got %s", &out)
	}
}

func TestCPURunRefuses(t *testing.T) {
	for args, want := range map[string]string{
		"cpu run face-tracking --rover":   "--rover needs the nodes",
		"cpu run face-tracking --cores 0": "--cores must be from 1",
		"cpu run absent.yaml":             "absent.yaml",
		"bench cpu --duration 1":          "--duration must be from 10",
	} {
		var out, log bytes.Buffer
		if status := execute(strings.Fields(args), &out, &log); status != exitBad || !strings.Contains(log.String(), want) {
			t.Errorf("%s: status %d: %s", args, status, &log)
		}
	}
}
