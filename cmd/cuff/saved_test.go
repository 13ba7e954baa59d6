package main

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func withCRLF(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }

var waysToSave = map[string]func(string) string{
	"BOM":               func(s string) string { return "\uFEFF" + s },
	"CRLF":              withCRLF,
	"UTF-16LE":          func(s string) string { return inUTF16(binary.LittleEndian, "\uFEFF"+withCRLF(s)) },
	"UTF-16BE":          func(s string) string { return inUTF16(binary.BigEndian, "\uFEFF"+s) },
	"UTF-16LE, no mark": func(s string) string { return inUTF16(binary.LittleEndian, s) },
}

// savedFiles has a file of each format. Their names say nothing of their kind.
var savedFiles = map[string]string{
	"yaml": "name: Café\nactivities:\n  - {name: a, duration: [2, 6], contingent: true}\n  - {name: é, duration: 1, after: a}\n",
	"json": "{\"activities\": [\n{\"name\": \"é\", \"duration\": 3}]}\n",
	"rmpl": `; Café
(define-control-program a () (declare (primitive) (duration (simple :lower-bound 1 :upper-bound 2))))
(define-control-program main () (sequence (:slack nil) (a) (a)))
`,
	"graphml": `<?xml version="1.0" encoding="UTF-8"?>
<graphml><graph><node id="Z"/><node id="é"/>
<edge source="é" target="Z"><data key="Type">requirement</data><data key="Value">-4</data></edge>
</graph></graphml>
`,
	"plain": "# KIND OF NETWORK\nSTNU\n# Time-Point Names\nA C é\n# Ordinary Edges\nC 3 é\n# Contingent Links\nA 2 6 C\n",
	"heatlab": `{"nodes": [{"node_id": 1}],
"constraints": [{"first_node": 0, "second_node": 1, "type": "stcu", "min_duration": 2, "max_duration": 6}]}
`,
	"procedures/eva":  "procedure_name: Café\ntasks:\n  - {file: fetch.yml, roles: {lead: EV1}}\n",
	"tasks/fetch.yml": "title: Café\nroles: [{name: lead, duration: {minutes: 10}}]\nsteps:\n  - lead: Vent\n",
	"requests":        "horizon: 100\nrequests:\n  - {name: é, duration: 10}\n",
	"network":         "agents: {base: base, r: rover}\nworld: {width: 6, height: 6}\ntasks:\n  sync: {who: each-rover, command: sync, duration: 3s}\n  divide: {who: leader, command: divide, duration: 2s, after: sync}\n  é: {who: each-rover, command: explore, duration: 3m, after: divide}\n",
	"pipeline":        "nodes: [{name: é, compute: 25ms}]\nsubchains: [{name: s, nodes: [é]}]\nchains: [{name: c, subchains: [s]}]\n",
	"reports":         "event,time\na:end,3\n",
	"mapped":          "\"a:end\": 3\n",
}

// writeFiles fills the current folder.
func writeFiles(t *testing.T, files map[string]string, save func(string) string) {
	t.Helper()
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(save(text)), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func TestFilesReadAlikeHoweverSaved(t *testing.T) {
	commands := []string{
		"schedule requests", "explain requests", "simulate requests",
		"simulate network", "cpu plan pipeline --cores 2",
		"simulate yaml --observe reports", "simulate yaml --observe mapped",
	}
	for _, plan := range []string{"yaml", "json", "rmpl", "graphml", "plain", "heatlab", "procedures/eva"} {
		commands = append(commands, "convert "+plan, "simulate "+plan, "run --simulate "+plan)
	}
	t.Chdir(t.TempDir())
	writeFiles(t, savedFiles, strings.Clone)
	clean := map[string]string{}
	for _, command := range commands {
		stdout, stderr, status := cuff(strings.Fields(command)...)
		if status != exitOK || stdout == "" {
			t.Errorf("cuff %s: status %d\n%s%s", command, status, stdout, stderr)
		}
		clean[command] = stdout + stderr
	}
	for way, save := range waysToSave {
		writeFiles(t, savedFiles, save)
		for _, command := range commands {
			if stdout, stderr, status := cuff(strings.Fields(command)...); status != exitOK || stdout+stderr != clean[command] {
				t.Errorf("%s: cuff %s: status %d\n%s%s\nwant\n%s", way, command, status, stdout, stderr, clean[command])
			}
		}
	}
}
