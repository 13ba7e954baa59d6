package spelling

import "strings"

// otherWords gives, for words of cuff's formats, what people write in their
// place. A word that stands in several lines means the first that is on offer.
var otherWords = [][2]string{
	{"human", "astronaut cosmonaut crew crewmember person people operator ev iv spacewalker"},
	{"rover", "vehicle car ugv"},
	{"arm", "manipulator ssrms canadarm"},
	{"robot", "machine drone bot uav"},
	{"base", "lander station"},
	{"kind", "type role class"},
	{"agents", "crew actors team people members robots"},
	{"agent", "who actor owner assignee by crew"},
	{"who", "agent agents actor owner"},
	{"activities", "tasks actions jobs steps timeline"},
	{"requests", "activities tasks jobs"},
	{"links", "radio radios comms"},
	{"between", "agents among"},
	{"delay", "latency lag owlt lighttime"},
	{"reaction", "reactiontime response"},
	{"after", "depends dependson dependencies deps requires needs predecessor predecessors prerequisites follows waitfor"},
	{"inputs", "depends dependson after reads"},
	{"duration", "time length takes lasts howlong"},
	{"compute", "time duration cost runtime wcet"},
	{"title", "description desc label summary"},
	{"name", "id title label activity task"},
	{"steps", "checklist procedure instructions"},
	{"warning", "warn danger"},
	{"contingent", "uncertain uncontrollable variable"},
	{"deadline", "due finishby endby timelimit horizon makespan maxduration duration"},
	{"horizon", "deadline end length duration"},
	{"claims", "resource resources uses tools equipment"},
	{"capacities", "resources"},
	{"windows", "when"},
	{"priority", "prio rank"},
	{"watts", "power"},
	{"from", "source start"},
	{"to", "target end until"},
	{"min", "minimum lower lowerbound lb atleast earliest"},
	{"max", "maximum upper upperbound ub atmost latest within deadline"},
	{"format", "version"},
	{"command", "cmd run exec action"},
	{"check", "validate verify prove lint"},
	{"run", "fly execute"},
}

var synonyms = func() map[string][]string {
	meanings := map[string][]string{}
	for _, line := range otherWords {
		for word := range strings.FieldsSeq(line[1]) {
			meanings[word] = append(meanings[word], line[0])
		}
	}
	return meanings
}()
