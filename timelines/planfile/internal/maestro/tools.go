package maestro

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines/source"
)

// The collars of the pistol grip tool: torque in foot-pounds, speed in turns a
// minute, and the multi-torque limiter, which stands at the last unless it is set.
var (
	pgtTorques = map[string]string{
		"A1": "2.5", "A2": "3.8", "A3": "4.8", "A4": "6.3", "A5": "7.0", "A6": "8.3", "A7": "9.2",
		"B1": "12.0", "B2": "16.0", "B3": "18.4", "B4": "19.4", "B5": "22.0", "B6": "24.0", "B7": "25.5",
	}
	pgtSpeeds = map[string]string{"CW1": "10", "CW2": "30", "CW3": "60", "CCW1": "10", "CCW2": "30", "CCW3": "60"}
	pgtLimits = []string{"2.5", "5.5", "10.5", "15.5", "23.5", "30.5"}
	decimal   = regexp.MustCompile(`^\d+\.\d$`)
	// apfrJoints are a foot restraint's clock, pitch, roll and yaw.
	apfrJoints = regexp.MustCompile(`^([1-9]|1[0-2]),(FF|GG|HH|II|JJ|KK|LL|MM|NN|OO|PP|QQ|RR|SS|TT|UU|VV|WW|XX|YY|ZZ),[A-HJKL],([1-9]|1[0-2])$`)
)

// setPGT gives the settings as written, and what they come to.
func (w *writer) setPGT(n source.Node, a audience) {
	text := w.flatten(n)
	parts := append(strings.Split(strings.ReplaceAll(text, " ", ""), ","), "", "")
	torque, speed, limit := pgtTorques[parts[0]], pgtSpeeds[parts[1]], pgtLimits[len(pgtLimits)-1]
	if decimal.MatchString(parts[2]) {
		limit = parts[2]
	}
	if torque != "" && speed != "" && slices.Contains(pgtLimits, limit) {
		text += fmt.Sprintf(" (%s ft-lb, %s RPM, MTL %s)", torque, speed, limit)
	} else {
		n.Warnf(`%s is no setting of the PGT, such as "B1, CW2" or "B1, CW2, 30.5"; it is shown as written`, source.Quote(text))
	}
	w.add(stepKey{label: "Set PGT: "}, text, n, a)
}

// installAPFR gives the socket and the joints, and the checks that Maestro prints after them.
func (w *writer) installAPFR(n source.Node, a audience) {
	values := map[string]string{}
	for _, e := range n.Pairs() {
		values[strings.ToLower(e.Key)] = w.flatten(e.Value)
	}
	joints := strings.NewReplacer("[", "", "]", "", " ", "", ";", ",").Replace(values["settings"])
	if len(values) == 2 && values["wif"] != "" && apfrJoints.MatchString(joints) {
		w.add(stepKey{}, fmt.Sprintf("Install APFR in %s [%s]", values["wif"], joints), n, a)
	} else {
		n.Warnf(`an APFR needs a "wif", and "settings" such as "6,PP,F,6"; this is shown as written`)
		w.add(stepKey{label: "Install APFR: "}, w.flatten(n), n, a)
	}
	for _, check := range []string{"Test it by pulling and twisting", "The marks show black on black", "The pitch knob is locked, and can be pressed in"} {
		w.add(stepKeys["checkboxes"], check, n, a)
	}
}
