package main

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/internal/longaddr"
)

// listenFlag takes one address for routes, and one for long links.
type listenFlag struct{ *serverFlags }

func (listenFlag) Type() string { return "string" }

func (f listenFlag) String() string {
	if f.serverFlags == nil {
		return ""
	}
	return strings.TrimSpace(f.route + " " + f.long.Listen)
}

func (f listenFlag) Set(address string) error {
	switch {
	case !longaddr.Is(address):
		f.route = address
	case f.long.Listen != "" && f.long.Listen != address:
		return errors.New("one UDP address serves all long links")
	default:
		f.long.Listen = address
	}
	return nil
}

// rateFlag is bits a second, by peer.
type rateFlag struct{ rates *map[string]int }

func (rateFlag) Type() string   { return "RATE" }
func (rateFlag) String() string { return "" }

func (f rateFlag) Set(text string) error {
	name, digits := "", text
	if i := strings.LastIndexByte(text, '='); i >= 0 {
		name, digits = text[:i], text[i+1:]
	}
	rate, err := strconv.Atoi(digits)
	if err != nil {
		return errors.New("give whole bits a second, such as 9600, or rover=9600 for one link")
	}
	if *f.rates == nil {
		*f.rates = map[string]int{}
	}
	(*f.rates)[name] = rate
	return nil
}

// open returns the mission's server, with its routes and long links.
func (f *serverFlags) open(warn func(string)) (*comms.Server, error) {
	long := f.long
	long.Peers = slices.DeleteFunc(slices.Clone(f.peers), func(address string) bool { return !longaddr.Is(address) })
	long.Warn = func(err error) { go warn("warning: " + err.Error()) }
	far := long.Listen != "" || len(long.Peers) > 0
	if !far && long.Rates != nil {
		return nil, errors.New("--link-rate is for long links: give --listen udp://HOST:PORT, or --peer NAME=udp://HOST:PORT")
	}
	server, err := f.serve(warn)
	if err != nil {
		return nil, err
	}
	server.OnRefusal(func(text string) { go warn("warning: " + text) })
	if !far {
		return server, nil
	}
	if err := server.OpenLongLinks(long); err != nil {
		server.Close()
		return nil, err
	}
	return server, nil
}
