package source

import "github.com/cuff/cuff/timelines/internal/tree"

// FromTree returns a document of values that one of this module's readers took
// from another syntax. That reader answers for the limits.
func FromTree(file string, root tree.Value) *Document {
	return &Document{File: file, root: root.Node}
}
