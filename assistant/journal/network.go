package journal

import (
	"errors"
	"strings"

	"github.com/cuff/cuff/assistant/internal/teamrow"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Network is what a member of a robot team flies, in place of a plan.
//
// In its entries, a Row's Text is the line of JSON that the member prints, and an
// Input's Text is the JSON of a packet, of a report, or of what it had stored.
type Network struct {
	File string `json:"file"`
	// Text may be empty. The journal then has no inputs, since nothing could replay them.
	Text []byte `json:"text"`
	// Digest stands for what the network means, however its file is laid out.
	Digest  string  `json:"digest"`
	Machine Machine `json:"machine"`
	// Parsed is what Text means, or nil.
	Parsed *tasknet.Network `json:"-"`
}

// Machine says what carries out a member's tasks.
type Machine string

// The kinds of machine. A ReportedMachine has no driver, and reports through the port.
const (
	SimulatedMachine Machine = "simulated"
	DrivenMachine    Machine = "driven"
	ReportedMachine  Machine = "reported through the port"
)

func (n *Network) parse() (err error) {
	if len(n.Text) == 0 {
		return nil
	}
	if n.Parsed, err = tasknet.Parse(n.File, n.Text); err != nil {
		return errors.New("its task network cannot be read")
	}
	return nil
}

// upgrade gives a member's header of the first format its Network. That format
// has an empty plan, named for the network's digest.
func (h *Header) upgrade() {
	if h.Team && h.Network == nil && h.Plan != nil {
		h.Network = &Network{File: h.Plan.File, Digest: strings.TrimPrefix(h.Plan.Name, "task network ")}
	}
}

func (n *Network) describe(e Entry) string {
	switch e.Kind {
	case Row:
		return teamrow.Parse(e.Text).String()
	case Command, Input:
		return strings.TrimSpace(e.Word + " " + e.Text)
	}
	return e.Word + e.Text
}
