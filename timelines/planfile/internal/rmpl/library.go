package rmpl

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// symbol is a name within a package. Before any in-package, pkg is "".
type symbol struct{ pkg, name string }

// library holds the control programs of a file.
type library struct {
	*report
	programs []*program
	byName   map[symbol]*program
	uses     map[string][]string
	current  string
	// lost is set when a form was unreadable that may have defined a program.
	lost    bool
	warned  map[string]bool
	hints   int
	tooDeep bool
}

// maxUses limits the packages that a name is looked for in.
const maxUses = 100

var topLevel = []string{"define-control-program", "defpackage", "in-package", "defclass"}

func define(r *report, forms []form) *library {
	lib := &library{report: r, byName: map[symbol]*program{}, uses: map[string][]string{}, warned: map[string]bool{}}
	for _, f := range forms {
		switch f.head() {
		case "define-control-program":
			lib.defineProgram(f)
		case "defpackage":
			lib.definePackage(f)
		case "in-package":
			if len(f.items) > 2 {
				lib.errorf(f.items[2].pos, "in-package takes only a name")
			}
			lib.current = lib.packageName(f)
		case "defclass":
			lib.unenforced(f)
		default:
			lib.unknownForm(f, "at the top level", topLevel)
			lib.lost = true
		}
	}
	return lib
}

func (lib *library) unknownForm(f form, where string, known []string) {
	if f.head() == "" {
		lib.errorf(f.pos, "expected a form such as (%s ...) %s, but found %s", known[0], where, f)
		return
	}
	lib.errorf(f.pos, "unknown form %s %s%s", source.Quote(f.head()), where, timelines.Suggest(f.head(), known))
}

// unenforced warns once of each kind of form that is read but has no effect.
func (lib *library) unenforced(f form) {
	if !lib.warned[f.head()] {
		lib.warnf(f.pos, "%s is read but not enforced, here or later in the file: only timing is checked", f.head())
	}
	lib.warned[f.head()] = true
}

func (lib *library) packageName(f form) string {
	if len(f.items) < 2 || f.items[1].kind == listForm {
		lib.errorf(f.pos, "%s needs the name of a package", f.head())
		return ""
	}
	return designator(f.items[1].text)
}

// designator gives the name that #:x, :x, 'x and "X" all stand for.
func designator(text string) string { return fold(strings.TrimLeft(text, "#:'")) }

// definePackage heeds only :use; the other options cannot bear on timing.
func (lib *library) definePackage(f form) {
	name := lib.packageName(f)
	for _, option := range f.items[min(2, len(f.items)):] {
		switch {
		case len(option.items) == 0 || !option.items[0].isKeyword():
			lib.errorf(option.pos, "expected an option such as (:use ...) in defpackage, but found %s", option)
		case option.items[0].text != ":use":
		case len(lib.uses[name])+len(option.items)-1 > maxUses:
			lib.errorf(option.pos, "the package is past the limit of %d used packages", maxUses)
		default:
			for _, used := range option.items[1:] {
				lib.uses[name] = append(lib.uses[name], designator(used.text))
			}
		}
	}
}

// qualify places a symbol without a prefix in the current package.
func (lib *library) qualify(text string) symbol {
	pkg, name := splitSymbol(text)
	if pkg == "" {
		pkg = lib.current
	}
	return symbol{pkg, name}
}

func (lib *library) find(s symbol) *program {
	if p := lib.byName[s]; p != nil {
		return p
	}
	for _, used := range lib.uses[s.pkg] {
		if p := lib.byName[symbol{used, s.name}]; p != nil {
			return p
		}
	}
	return nil
}

// main returns the program to expand, or nil after reporting why there is none.
func (lib *library) main(pkg string) *program {
	pkg = designator(pkg)
	var packages []string
	var mains []*program
	for _, p := range lib.programs {
		if p.name == "main" {
			packages = append(packages, p.pkg)
			if pkg == "" || p.pkg == pkg {
				mains = append(mains, p)
			}
		}
	}
	switch {
	case len(mains) == 0 && lib.lost:
	case len(packages) == 0:
		lib.errorf(timelines.Pos{}, "the file has no control program named main")
	case len(mains) == 0:
		lib.errorf(timelines.Pos{}, "the file has no main in a package %s%s", source.Quote(pkg), timelines.Suggest(pkg, packages))
	case len(mains) > 1:
		lib.errorf(mains[1].pos, "packages %q and %q both have a main; say which package to use", mains[0].pkg, mains[1].pkg)
	case len(mains[0].params) > 0:
		lib.errorf(mains[0].pos, "main cannot have parameters, since nothing calls it")
	case mains[0].size.forms > maxExpansion:
		lib.errorf(mains[0].pos, "main expands past the limit of %d forms, calls and arguments", maxExpansion)
	default:
		return mains[0]
	}
	return nil
}

// size is what a part expands to.
type size struct{ forms, depth int }

// link points each call at its program and sizes every program without
// expanding any. A call that is wrong, recursive or too deep gets no program.
func (lib *library) link() {
	for _, p := range lib.programs {
		lib.linkProgram(p, nil, 0)
	}
}

func (lib *library) linkProgram(p *program, callers []*program, depth int) {
	if p.state == unlinked {
		p.state = linking
		p.size = lib.linkPart(p.body, append(callers, p), depth)
		p.state = linked
	}
}

func (lib *library) linkPart(n *part, callers []*program, depth int) size {
	var total size
	switch {
	case n == nil:
	case n.kind == call:
		total = lib.linkCall(n, callers, depth+1)
	default:
		for _, child := range n.parts {
			s := lib.linkPart(child, callers, depth+1)
			total = size{total.forms + s.forms, max(total.depth, s.depth)}
			total.forms = min(total.forms, maxExpansion+1)
		}
	}
	return size{total.forms + 1, total.depth + 1}
}

func (lib *library) linkCall(n *part, callers []*program, depth int) size {
	p := lib.find(n.callee)
	switch {
	case p == nil:
		lib.unknownCall(n)
	case p.state == linking:
		var chain []string
		for _, caller := range callers[slices.Index(callers, p):] {
			chain = append(chain, caller.name)
		}
		if len(chain) > 8 {
			chain = append(chain[:7], "...")
		}
		lib.errorf(n.pos, "recursion is not allowed, since a plan must be finite: %s calls %s", strings.Join(chain, " calls "), p.name)
	case p.malformed:
	case len(n.args) != len(p.params):
		lib.errorf(n.pos, "wrong number of arguments: %s takes %d (line %d), and this call gives %d", p.name, len(p.params), p.pos.Line, len(n.args))
	default:
		if depth <= maxDepth {
			lib.linkProgram(p, callers, depth)
		}
		if depth+p.size.depth <= maxDepth {
			n.target = p
			return size{p.size.forms + len(n.args), p.size.depth}
		}
		if !lib.tooDeep {
			lib.errorf(n.pos, "calls and forms nest past the limit of %d levels", maxDepth)
		}
		lib.tooDeep = true
	}
	return size{}
}

func (lib *library) unknownCall(n *part) {
	if lib.lost {
		return
	}
	var hint string
	if lib.hints++; lib.hints <= maxHints {
		names := slices.Clone(combinators)
		for _, p := range lib.programs {
			if p.pkg == n.callee.pkg {
				names = append(names, p.name)
			} else {
				names = append(names, p.pkg+":"+p.name)
			}
		}
		hint = timelines.Suggest(n.callee.name, names)
	}
	lib.errorf(n.pos, "unknown form or control program %s%s", source.Quote(n.callee.name), hint)
}
