package rmpl

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
)

// program is a control program.
type program struct {
	symbol
	pos    timelines.Pos
	params map[string]int // each one's place among the arguments
	// malformed is set if the parameters were unreadable, so calls cannot be judged.
	malformed bool
	body      *part
	state     linkState
	size      size
}

type linkState uint8

const (
	unlinked linkState = iota
	linking
	linked
)

// part is a piece of a program's body. A nil part is one that was unreadable.
type part struct {
	kind  partKind
	pos   timelines.Pos
	parts []*part
	// slack belongs to a sequence or a parallel.
	slack bool
	// timing belongs to a primitive or a bounded part.
	timing timing
	// The rest belong to a call.
	callee symbol
	args   []form
	target *program
}

type partKind uint8

const (
	primitive partKind = iota
	call
	sequence
	parallel
	bounded
)

var combinators = []string{"sequence", "parallel", "with-temporal-constraint"}

func (lib *library) defineProgram(f form) {
	if len(f.items) < 2 || !lib.isName(f.items[1]) {
		if len(f.items) < 2 {
			lib.errorf(f.pos, "define-control-program needs a name")
		}
		lib.lost = true
		return
	}
	p := &program{symbol: lib.qualify(f.items[1].text), pos: f.pos, params: map[string]int{}}
	if first := lib.byName[p.symbol]; first != nil {
		lib.errorf(f.items[1].pos, "control program %q is already defined on line %d", p.name, first.pos.Line)
		return
	}
	if slices.Contains(combinators, p.name) {
		lib.errorf(f.items[1].pos, "%s is part of the language, and cannot name a control program", p.name)
		return
	}
	lib.byName[p.symbol] = p
	lib.programs = append(lib.programs, p)
	if p.malformed = !lib.readParams(p, f.items[2:]); !p.malformed {
		p.body = lib.readDefinition(p, f.items[3:])
	}
}

func (lib *library) isName(f form) bool {
	_, name := splitSymbol(f.text)
	switch {
	case f.kind != atomForm || f.isKeyword() || name == "" || strings.ContainsAny(name, "|\\',`&"):
		lib.errorf(f.pos, "expected a plain name, but found %s", f)
	case len(f.text) > maxName:
		lib.errorf(f.pos, "the name is past the limit of %d bytes", maxName)
	default:
		return true
	}
	return false
}

func (lib *library) readParams(p *program, rest []form) bool {
	if len(rest) == 0 || rest[0].kind != listForm && !rest[0].isNil() || rest[0].head() == "declare" {
		lib.errorf(p.pos, "%s needs a list of parameters after its name; write () for none", p.name)
		return false
	}
	for i, param := range rest[0].items {
		if !lib.isName(param) {
			return false
		}
		if _, repeated := p.params[param.text]; repeated {
			lib.errorf(param.pos, "parameter %s is repeated", param)
			return false
		}
		p.params[param.text] = i
	}
	return true
}

// readDefinition reads what follows the parameters: documentation, declarations and a body.
func (lib *library) readDefinition(p *program, forms []form) *part {
	before := len(lib.problems)
	var d declarations
	for len(forms) > 0 && (forms[0].kind == stringForm || forms[0].head() == "declare") {
		if forms[0].kind == listForm {
			lib.declare(p, &d, forms[0])
		}
		forms = forms[1:]
	}
	switch {
	case len(lib.problems) > before:
	case d.primitive && len(forms) > 0:
		lib.errorf(forms[0].pos, "%s is primitive, so it cannot have a body, but here is %s", p.name, forms[0])
	case d.primitive && d.duration == nil:
		return &part{kind: primitive, pos: p.pos}
	case d.primitive:
		return d.duration
	case len(forms) == 0:
		lib.errorf(p.pos, "%s needs a body, or (declare (primitive))", p.name)
	case d.duration == nil:
		return lib.readBody(p, forms)
	case d.duration.timing.contingent:
		lib.errorf(d.duration.pos, "only a primitive control program can be contingent")
	default:
		d.duration.kind, d.duration.parts = bounded, []*part{lib.readBody(p, forms)}
		return d.duration
	}
	return nil
}

type declarations struct {
	primitive bool
	duration  *part
}

func (lib *library) declare(p *program, d *declarations, declare form) {
	for _, f := range declare.items[1:] {
		switch f.head() {
		case "primitive":
			if d.primitive = true; len(f.items) > 1 {
				lib.errorf(f.items[1].pos, "(primitive) takes nothing more; is its closing parenthesis misplaced?")
			}
		case "requires", "effect":
			lib.unenforced(f)
		case "duration":
			if d.duration != nil {
				lib.errorf(f.pos, "%s already has a duration, on line %d", p.name, d.duration.pos.Line)
			}
			d.duration = &part{kind: primitive, pos: f.pos, timing: lib.readDuration(p, f)}
		default:
			lib.unknownForm(f, "in declare", []string{"duration", "primitive", "requires", "effect"})
		}
	}
}

// readBody reads the one form of a body. Several could mean in turn or at once.
func (lib *library) readBody(p *program, forms []form) *part {
	if len(forms) > 1 {
		lib.errorf(forms[1].pos, "a body is one form, but %s is a second; put them in a sequence or a parallel, or check the parentheses", forms[1])
	}
	return lib.readPart(p, forms[0])
}

func (lib *library) readPart(p *program, f form) *part {
	switch f.head() {
	case "":
		lib.unknownForm(f, "or a call", combinators)
		return nil
	case "sequence":
		return lib.readGroup(p, f, sequence)
	case "parallel":
		return lib.readGroup(p, f, parallel)
	case "with-temporal-constraint":
		if len(f.items) < 3 {
			lib.errorf(f.pos, "with-temporal-constraint needs (simple-temporal ...) and then a body")
			return nil
		}
		return &part{kind: bounded, pos: f.pos, timing: lib.readBounds(p, f.items[1], boundKeys), parts: []*part{lib.readBody(p, f.items[2:])}}
	}
	if slices.ContainsFunc(f.items[1:], func(arg form) bool { return arg.kind == listForm }) {
		lib.errorf(f.pos, "unknown form %q: it is no call, whose arguments are names, strings or numbers%s", f.head(), timelines.Suggest(f.head(), combinators))
		return nil
	}
	return &part{kind: call, pos: f.pos, callee: lib.qualify(f.items[0].text), args: f.items[1:]}
}

func (lib *library) readGroup(p *program, f form, kind partKind) *part {
	n := &part{kind: kind, pos: f.pos, slack: true}
	forms := f.items[1:]
	var options []form
	if len(forms) > 0 && (forms[0].isNil() || len(forms[0].items) > 0 && forms[0].items[0].isKeyword()) {
		options, forms = forms[0].items, forms[1:]
	}
	if slack, ok := lib.keywords(options, ":slack")[":slack"]; ok {
		n.slack = lib.truth(slack)
	} else if len(options) == 0 {
		lib.warnf(f.pos, "%s says neither (:slack t) nor (:slack nil); taking (:slack t)", f.head())
	}
	if len(forms) == 0 {
		lib.errorf(f.pos, "%s needs at least one part", f.head())
		return nil
	}
	for _, child := range forms {
		n.parts = append(n.parts, lib.readPart(p, child))
	}
	return n
}
