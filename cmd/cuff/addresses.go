package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/internal/addressbook"
	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// addressFlags say where else than in flags a mission's addresses are.
type addressFlags struct {
	file          string
	allowPrograms bool
}

func (f *addressFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.file, "addresses", "", "take addresses and keys from `FILE` (default: PLAN's name with .addresses.yaml, or else the plan's own)")
	flags.BoolVar(&f.allowPrograms, "allow-programs", false, "run the programs that those addresses name as links, now and from now on")
}

// addressed is a file that may have addresses.
type addressed struct {
	path string
	text []byte
	// team is nil if the file names none.
	team []string
}

func agentsOf(n *tasknet.Network) []string {
	var names []string
	for _, a := range n.Agents {
		names = append(names, a.Name)
	}
	return names
}

// book returns the mission's addresses, or nil. The file's path may be empty.
func (f *addressFlags) book(cmd *cobra.Command, file addressed) (book *addressbook.Book, err error) {
	var warnings timelines.Problems
	if f.file != "" {
		book, warnings, err = addressbook.Load(f.file, file.team)
	} else if file.path != "" {
		book, warnings, err = addressbook.Find(file.path, file.text, file.team)
	}
	return book, heed(cmd, warnings, err)
}

// useAddresses sets each flag that was not given as the mission's addresses say. member is an agent, or keyring.Operator.
func (f *serverFlags) useAddresses(cmd *cobra.Command, file addressed, member string) error {
	book, err := f.addresses.book(cmd, file)
	if book == nil || err != nil {
		return err
	}
	given := cmd.Flags().Changed
	if !given("keys") {
		dir, stated := book.Keys()
		if _, err := os.Stat(dir); err == nil {
			f.credentials = keyring.FolderOf(dir, member)
		} else if stated {
			return fmt.Errorf("%s: its keys are to be in %s, which is not there: copy it, or make it with 'cuff keygen'", timelines.Printable(book.File), timelines.Printable(dir))
		}
	}
	if given("server") || given("listen") && given("peer") {
		return nil
	}
	links, err := book.For(member)
	if err != nil && !f.given() {
		return err
	}
	if given("peer") {
		links.Peers, links.Programs, links.Rates = nil, nil, nil
	}
	if err := book.Allowed(links.Programs, f.addresses.allowPrograms); err != nil {
		return err
	}
	var rates []string
	for _, peer := range slices.Sorted(maps.Keys(links.Rates)) {
		rates = append(rates, fmt.Sprintf("%s=%d", peer, links.Rates[peer]))
	}
	return cmp.Or(fillFlag(cmd, "listen", links.Listen), fillFlag(cmd, "peer", links.Peers), fillFlag(cmd, "link-rate", rates))
}

// fillFlag gives a flag its values, unless the user has.
func fillFlag(cmd *cobra.Command, name string, values []string) error {
	flag := cmd.Flags().Lookup(name)
	if flag.Changed {
		return nil
	}
	for _, value := range values {
		if err := flag.Value.Set(value); err != nil {
			return err
		}
	}
	return nil
}

// lostAddresses warns if the command writes a plan anew, and so without its addresses.
func lostAddresses(cmd *cobra.Command, path string, text []byte) (warnings timelines.Problems) {
	writes := cmd.Name() == "convert" || cmd.Name() == "split" && cmd.Flags().Changed("output")
	if writes && addressbook.In(text) {
		warnings.Addf(path, timelines.Pos{}, "its addresses are left out of what is written; to fly that, add --addresses %s", path)
	}
	return warnings
}

// closeServer says in full what the server refused, and closes it.
func closeServer(cmd *cobra.Command, server *comms.Server) {
	for _, line := range server.Refused() {
		fmt.Fprintln(cmd.ErrOrStderr(), timelines.Printable("In all: "+line))
	}
	server.Close()
}
