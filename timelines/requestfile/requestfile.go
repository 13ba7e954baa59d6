// Package requestfile reads request files: YAML or JSON that lists the activities
// wanted and the resources that they compete for. docs/scheduling.md describes the form.
package requestfile

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/source"
	"github.com/cuff/cuff/timelines/tasknet"
)

// version is the value of the key "format".
const version = 1

// Limits on the size of a file.
const (
	maxRequests = 10_000
	// maxResources caps each kind of resource, and the agents.
	maxResources = 1000
	// maxItems caps each list within a request or a resource.
	maxItems  = 1000
	maxNumber = 1e12
)

var requestsKey = regexp.MustCompile(`(?m)^\{?\s{0,4}["']?requests["']?\s*:`)

// Is reports whether data is meant as a request file, sound or not.
func Is(data []byte) bool {
	text, err := source.Decode("", data)
	lower := strings.ToLower(text)
	if err != nil || !strings.Contains(lower, "requests") { // spares a large plan a second parsing
		return false
	}
	doc, err := source.ParseYAML("", text)
	if err != nil {
		return requestsKey.MatchString(lower)
	}
	return doc.Root().Has("requests")
}

// Load is Parse on the contents of a file.
func Load(path string) (*resource.Problem, timelines.Problems, error) {
	data, err := source.Read(path)
	if err != nil {
		return nil, nil, err
	}
	return Parse(path, data)
}

// Parse returns a problem that the scheduler can trust, and any warnings about
// it. An error is a timelines.Problems that lists all that is wrong with the file.
func Parse(file string, data []byte) (*resource.Problem, timelines.Problems, error) {
	return parse(file, data, false)
}

// ParseLegacy reads a file as the first release did, for a run that it recorded:
// a claim with commas is one name, and 0600 is 600 seconds.
func ParseLegacy(file string, data []byte) (*resource.Problem, error) {
	problem, _, err := parse(file, data, true)
	return problem, err
}

func parse(file string, data []byte, legacy bool) (*resource.Problem, timelines.Problems, error) {
	doc, err := source.DecodeYAML(file, data)
	if err == nil && doc.Root().Has("tasks") && tasknet.Is(data) {
		return nil, nil, timelines.Problems{{File: file, Cause: "this is a task network, not a request file; 'cuff demo' flies it with a simulated team, and 'cuff run' runs one of its agents"}}
	}
	if (err != nil || !doc.Root().Has("requests")) && isPlan(file, data, doc) {
		return nil, nil, timelines.Problems{{File: file, Cause: "this is a plan, not a request file; 'cuff check' proves it, and 'cuff simulate' gives its times"}}
	}
	if err != nil {
		return nil, nil, err
	}
	problem, warnings := read(doc, legacy)
	warnings, _ = errors.AsType[timelines.Problems](append(warnings, doc.Warnings...).Err())
	if err := doc.Problems.Err(); err != nil {
		return nil, warnings, err
	}
	return problem, warnings, nil
}

// isPlan takes the document too, if the data is YAML, to know a plan that has mistakes.
func isPlan(file string, data []byte, doc *source.Document) bool {
	if doc != nil && doc.Root().Has("horizon") {
		return false
	}
	if doc != nil && slices.ContainsFunc([]string{"activities", "constraints", "events"}, doc.Root().Has) {
		return true
	}
	plan, _, err := planfile.Parse(file, data)
	return err == nil && len(plan.Events) > 1
}

func read(doc *source.Document, legacy bool) (*resource.Problem, timelines.Problems) {
	if !doc.Root().IsMapping() {
		doc.Root().Errorf("this is not a request file: expected YAML or JSON with the keys horizon and requests")
		return nil, nil
	}
	top := doc.Root().Fields("a request file", fileKeys...)
	if format, ok := top.Get("format").Int(); ok && format != version {
		doc.Problems = nil // another format's keys are not mistakes
		top.Get("format").Errorf("the file is in format %d, and this version of cuff reads only format %d", format, version)
		return nil, nil
	}
	r := newReader(doc, top, legacy)
	r.problem.Name, _ = top.Get("name").Text()
	r.requests(top.Need("requests"))
	r.capacities.WarnOfSlips()
	r.listCapacities()
	return r.problem, r.warnings
}
