package maestro

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// Steps are walked as the YAML library gives them, since package source refuses
// a repeated key, and here both of its values must reach the crew.

// stepsOf returns the rows of steps in a task's text, which has passed source's limits.
func stepsOf(text string) ([]*yaml.Node, error) {
	var doc yaml.Node
	if err := yaml.Unmarshal([]byte(text), &doc); err != nil || len(doc.Content) == 0 {
		return nil, err
	}
	var rows []*yaml.Node
	for _, p := range pairs(doc.Content[0]) {
		if p.is("steps") {
			rows = append(rows, p.value)
		}
	}
	return rows, nil
}

type pair struct {
	key   string
	value *yaml.Node
}

func (p pair) is(key string) bool { return strings.EqualFold(p.key, key) }

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// pairs returns a mapping's entries, repeats and all, and then what a merge key adds.
func pairs(n *yaml.Node) []pair {
	if n = resolve(n); n.Kind == yaml.SequenceNode { // as after a merge key
		var all []pair
		for _, item := range n.Content {
			all = append(all, pairs(item)...)
		}
		return all
	}
	var own, merged []pair
	seen := map[string]bool{}
	for kv := range slices.Chunk(n.Content, 2) {
		if kv[0].Tag == "!!merge" {
			merged = append(merged, pairs(kv[1])...)
			continue
		}
		key := strings.TrimSpace(resolve(kv[0]).Value)
		own, seen[strings.ToLower(key)] = append(own, pair{key, resolve(kv[1])}), true
	}
	return append(own, slices.DeleteFunc(merged, func(p pair) bool { return seen[strings.ToLower(p.key)] })...)
}

// scalar returns the text of a single value. YAML takes an unquoted {{CHECK}} for two mappings.
func scalar(n *yaml.Node) (text string, ok bool) {
	switch {
	case n.Tag == "!!null":
		return "", true
	case n.Kind == yaml.MappingNode && len(n.Content) == 2 && len(n.Content[0].Content) == 2:
		return "{{" + n.Content[0].Content[0].Value + "}}", true
	}
	return n.Value, n.Kind == yaml.ScalarNode
}

func (r *reader) warnOfRepeats(file string, nodes []*yaml.Node) {
	for _, n := range nodes {
		seen := map[string]int{}
		for i := 0; n.Kind == yaml.MappingNode && i < len(n.Content); i += 2 {
			key := n.Content[i]
			if line, repeated := seen[strings.ToLower(key.Value)]; repeated && len(r.warnings) < source.MaxProblems {
				r.warnings.Addf(file, timelines.Pos{Line: int32(key.Line), Column: int32(key.Column)},
					"key %s is repeated from line %d; both are kept", source.Quote(key.Value), line)
			}
			seen[strings.ToLower(key.Value)] = key.Line
		}
		r.warnOfRepeats(file, n.Content)
	}
}
