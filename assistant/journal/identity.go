package journal

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

// Identity says which run a journal is of.
type Identity struct {
	// Mission.Parts[Part] is what the agent flies.
	Mission *mission.Mission
	Part    int
	// Requests, if set, is flown in place of a Mission. Only Agent, Speed and Seed then count.
	// Open gives it the journal's Rules, and on a resume the recorded Problem.
	Requests *Requests
	// Network, if set, is flown in place of a Mission, with the same exceptions.
	Network *Network
	// Team marks a Mission that only stands for a task network.
	//
	// Deprecated: set Network.
	Team bool
	// Agent names the journal's file. If it is empty, the plan's name for the agent serves.
	Agent string
	// Text is the plan's file as it was read, and Package the RMPL package chosen.
	// They are kept for the record: plans are compared by meaning.
	Text    []byte
	Package string
	Options dispatch.Options
	Speed   float64
	Seed    uint64
	// Seated says that a person is at the agent's screen.
	Seated bool
	// Delivers lets Open take up a run that is over, whose facts peers may still lack.
	Delivers bool
}

// Header is all that a journal knows before the run starts. It holds the plan
// and the share event by event, since reading or splitting a plan again may
// number its events otherwise, and ties between decisions go by number.
type Header struct {
	Agent   string           `json:"agent"`
	Package string           `json:"package"`
	Options dispatch.Options `json:"options"`
	Speed   float64          `json:"speed"`
	Seed    uint64           `json:"seed"`
	Seated  bool             `json:"seated"`
	// Plan is the whole plan. Share is what this agent flies, and Whole gives
	// for each of its events the same event in Plan.
	Plan  *timelines.Plan     `json:"plan"`
	Share *timelines.Plan     `json:"share"`
	Whole []timelines.EventID `json:"whole"`
	// Part is the share's place among the mission's Parts.
	Part  int `json:"part"`
	Parts int `json:"parts"`
	// Requests is set for a run of a request file, which has no plan, share or options.
	Requests *Requests `json:"requests,omitempty"`
	// Team and Network are set for a member of a robot team.
	Team    bool     `json:"team,omitempty"`
	Network *Network `json:"network,omitempty"`
	// Handovers says that a plan's rows are marked where they went unconfirmed. Journals of format 1 do not have it.
	Handovers bool `json:"handovers,omitempty"`
	// ByClock says that the team confirms no handovers, since one of its agents could not.
	ByClock bool `json:"by_clock,omitempty"`
	// Run is what the team's signatures name the run by, or 0 if that is its start.
	Run int64 `json:"run,omitempty"`
}

func (id Identity) header() Header {
	if id.Requests != nil {
		return Header{Agent: id.Agent, Speed: id.Speed, Seed: id.Seed, Requests: id.Requests.stamped()}
	}
	if id.Network != nil {
		return Header{Agent: id.Agent, Speed: id.Speed, Seed: id.Seed, Team: true, Network: id.Network}
	}
	part := id.Mission.Parts[id.Part]
	return Header{
		Agent: cmp.Or(id.Agent, id.Mission.Plan.Agent(part.Agent).Name), Package: id.Package,
		Options: id.Options, Speed: id.Speed, Seed: id.Seed, Seated: id.Seated, Team: id.Team, Handovers: !id.Team,
		Plan: id.Mission.Plan, Share: part.Program.Plan(), Whole: part.Whole, Part: id.Part, Parts: len(id.Mission.Parts),
	}
}

// File names the file that was flown.
func (h Header) File() string {
	if h.Requests != nil {
		return h.Requests.File
	}
	if h.Network != nil {
		return h.Network.File
	}
	return h.Plan.File
}

// Describe says what an entry of the journal holds.
func (h Header) Describe(e Entry) string {
	if h.Requests != nil {
		return h.Requests.describe(e)
	}
	if h.Network != nil {
		return h.Network.describe(e)
	}
	return e.Describe(h.Share)
}

// holds reports whether the entry's Event is one of the run's.
func (h Header) holds(e Entry) bool {
	if h.Requests != nil {
		return h.Requests.holds(e)
	}
	return h.Network != nil || e.Kind == Input || e.Event >= 0 && int(e.Event) < len(h.Share.Events)
}

func (h Header) validate() error {
	if h.Requests != nil && h.Speed > 0 {
		return h.Requests.parse()
	}
	if h.Network != nil && h.Speed > 0 {
		return h.Network.parse()
	}
	if h.Plan == nil || h.Share == nil || h.Part < 0 || h.Part >= h.Parts || h.Parts > max(1, len(h.Plan.Agents)) || h.Speed <= 0 ||
		len(h.Whole) != len(h.Share.Events) || slices.ContainsFunc(h.Whole, func(e timelines.EventID) bool { return e < 0 || int(e) >= len(h.Plan.Events) }) {
		return errors.New("its header is incomplete")
	}
	return cmp.Or(h.Plan.Validate(), h.Share.Validate())
}

// Mission returns the recorded mission, in which only the part h.Part can be flown.
func (h Header) Mission() (*mission.Mission, error) {
	if h.Requests != nil {
		return nil, errors.New("the run is of a request file, and not of a plan")
	}
	if h.Share == nil {
		return nil, errors.New("the run is of a task network, and not of a plan")
	}
	program, err := dispatch.Compile(h.Share)
	if err != nil {
		return nil, fmt.Errorf("the recorded plan cannot be flown: %w", err)
	}
	m := &mission.Mission{Plan: h.Plan, Parts: make([]mission.Part, h.Parts)}
	m.Parts[h.Part] = mission.Part{Agent: max(h.Share.Self, 0), Program: program, Whole: h.Whole}
	return m, nil
}

// SamePlan reports whether two headers' whole plans mean the same, however their files were laid out.
func (h Header) SamePlan(other Header) bool {
	a, errA := asYAML(h.Plan)
	b, errB := asYAML(other.Plan)
	return errA == nil && errB == nil && bytes.Equal(a, b)
}

func asYAML(p *timelines.Plan) ([]byte, error) {
	if p == nil {
		return nil, errors.New("there is no plan")
	}
	var text bytes.Buffer
	err := planfile.WriteYAML(&text, p)
	return text.Bytes(), err
}

// admit says why a run with the header now cannot carry on the recorded one.
func (h Header) admit(now Header) error {
	var changes []string
	differ := func(what, was, is string) {
		if was != is {
			changes = append(changes, fmt.Sprintf("%s was %s and is now %s", what, was, is))
		}
	}
	differ("--speed", fmt.Sprint(h.Speed), fmt.Sprint(now.Speed))
	differ("--seed", fmt.Sprint(h.Seed), fmt.Sprint(now.Seed))
	now.upgrade()
	switch was, is := h.Requests, now.Requests; {
	case h.Network != nil && now.Network != nil && h.Network.Digest == now.Network.Digest:
		if h.Network.Machine != "" { // the first format does not say
			differ("the machine", string(h.Network.Machine), string(now.Network.Machine))
		}
	case was != nil && is != nil && was.same(is):
		was.compare(is, differ)
	case was != nil || is != nil, h.Team || now.Team, h.Seated == now.Seated && !h.SamePlan(now): // a person's seat changes the plan that is flown
		return fmt.Errorf("%w: %s is not the plan that it records; put the plan back to resume, or %s", ErrChanged, now.File(), afresh)
	default:
		h.compare(now, differ)
	}
	if len(changes) == 0 {
		differ("the options", fmt.Sprintf("%+v", h.Options), fmt.Sprintf("%+v", now.Options))
	}
	if len(changes) > 0 {
		return fmt.Errorf("%w: %s; give the same options to resume, or %s", ErrChanged, strings.Join(changes, ", "), afresh)
	}
	return nil
}

// compare passes each setting of two runs of a plan to differ.
func (h Header) compare(now Header, differ func(what, was, is string)) {
	either := func(b bool, yes, no string) string {
		if b {
			return yes
		}
		return no
	}
	was, is := h.Options, now.Options
	differ("the run", either(h.Seated, "on a screen", "headless"), either(now.Seated, "on a screen", "headless"))
	differ("the agent", h.Plan.Agent(h.Share.Self).Name, now.Plan.Agent(now.Share.Self).Name)
	differ("--lead", was.Lead.String(), is.Lead.String())
	differ("--tolerance", was.Tolerance.String(), is.Tolerance.String())
	differ("--no-optimistic", either(was.Buffer, "on", "off"), either(is.Buffer, "on", "off"))
	differ("--on-overdue", either(was.Assume, "assume", "hold"), either(is.Assume, "assume", "hold"))
	differ("--on-broken", either(was.Ask, "hold", "relax"), either(is.Ask, "hold", "relax"))
}
