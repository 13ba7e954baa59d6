package main

import (
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/internal/filekind"
	"github.com/cuff/cuff/timelines/examples"
)

// fileAction is what a command does with one kind of file.
type fileAction func(cmd *cobra.Command, path string, text []byte) error

// byKind is a command that takes every kind of mission.
type byKind struct {
	plan, requests, network fileAction
	// only lists the flags that just one kind takes.
	only map[filekind.Kind][]string
}

// open reads a file, and acts on it.
func (k byKind) open(cmd *cobra.Command, path string) error {
	file, err := filekind.Read(path)
	if err != nil {
		return err
	}
	return k.run(cmd, file)
}

// openExample is open for a name that may be an example's.
func (k byKind) openExample(cmd *cobra.Command, name string) error {
	file, err := readExampleOrFile(name)
	if err != nil {
		return err
	}
	return k.run(cmd, file)
}

func readExampleOrFile(name string) (filekind.File, error) {
	example, unknown := examples.Find(name)
	if unknown == nil {
		return filekind.File{Path: example.File, Text: example.Text, Kind: filekind.Of(example.Text)}, nil
	}
	if _, err := os.Stat(name); err != nil {
		return filekind.File{}, unknown
	}
	return filekind.Read(name)
}

func (k byKind) run(cmd *cobra.Command, file filekind.File) error {
	kind, act := filekind.Plan, k.plan // whose reader refuses a pipeline or a journal
	switch file.Kind {
	case filekind.Requests:
		kind, act = file.Kind, k.requests
	case filekind.Network:
		kind, act = file.Kind, k.network
	}
	var foreign []string
	for owner, names := range k.only {
		if owner != kind {
			foreign = append(foreign, names...)
		}
	}
	slices.Sort(foreign)
	if err := refuseFlags(cmd, string(kind), foreign...); err != nil {
		return err
	}
	return act(cmd, file.Path, file.Text)
}
