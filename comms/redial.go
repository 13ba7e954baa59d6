package comms

import (
	"bufio"
	"context"
	"crypto/tls"
	"encoding/json"
	"io"
	"math/rand/v2"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	// probeLimit bounds a probe's greeting. Its dial has NATS's own limit.
	probeLimit  = 5 * time.Second
	maxGreeting = 64 << 10
)

// redialer heals routes sooner than NATS would. NATS waits a second between
// dials and has no option for that, but it dials at once a route that is new to
// its options. So a peer that has no route, yet answers, is listed anew.
type redialer struct {
	nats *server.Server
	// options is a copy that NATS has never held.
	options *server.Options
	tls     *tls.Config  // nil without credentials
	peers   []listedPeer // as in options.Routes
	relists int
}

type listedPeer struct {
	// id is that of the server that last answered there. A route that the peer
	// dialled is known by nothing else.
	id      string
	probing bool
}

// probeResult is what came of a probe. Its id is empty if nothing did.
type probeResult struct {
	peer int
	id   string
	took time.Duration
}

// run returns once ctx has ended and every probe is over.
func (r *redialer) run(ctx context.Context) {
	var probes sync.WaitGroup
	defer probes.Wait()
	answers := make(chan probeResult, len(r.peers))
	look := time.NewTimer(redial)
	defer look.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-look.C:
			// Two ends that dial at the same moment may each close the other's route as a duplicate.
			look.Reset(redial/3 + rand.N(redial*2/3))
			routed := r.routed()
			for i := range r.peers {
				if p := &r.peers[i]; !p.probing && !routed[p.id] {
					p.probing = true
					host := r.options.Routes[i].Host
					probes.Go(func() { answers <- r.probe(ctx, i, host) })
				}
			}
		case a := <-answers:
			r.peers[a.peer] = listedPeer{id: a.id}
			// On a slow link a second matters less, and a further dial would cross the one under way.
			if a.id != "" && a.took < redial && !r.routed()[a.id] {
				r.relist(a.peer)
			}
		}
	}
}

// routed returns the servers that need no dial.
func (r *redialer) routed() map[string]bool {
	ids := map[string]bool{r.nats.ID(): true}
	if routes, err := r.nats.Routez(nil); err == nil {
		for _, route := range routes.Routes {
			ids[route.RemoteID] = true
		}
	}
	return ids
}

// probe reads the greeting with which a server meets each connection to its route port.
func (r *redialer) probe(ctx context.Context, i int, host string) probeResult {
	ctx, cancel := context.WithTimeout(ctx, probeLimit)
	defer cancel()
	began := time.Now()
	conn, err := (&net.Dialer{Timeout: server.DEFAULT_ROUTE_DIAL}).DialContext(ctx, "tcp", host)
	if err != nil {
		return probeResult{peer: i}
	}
	defer conn.Close()
	context.AfterFunc(ctx, func() { _ = conn.Close() }) // to end the read
	var from io.Reader = conn
	if r.tls != nil {
		from = tls.Client(conn, r.tls)
	}
	line, _ := bufio.NewReader(io.LimitReader(from, maxGreeting)).ReadString('\n') // half a line is no JSON
	var info struct {
		ID string `json:"server_id"`
	}
	if json.Unmarshal([]byte(strings.TrimPrefix(line, "INFO ")), &info) != nil {
		return probeResult{peer: i}
	}
	return probeResult{peer: i, id: info.ID, took: time.Since(began)}
}

// relist gives a peer's URL a path that it has not had. NATS gives up the old one, and dials the new.
func (r *redialer) relist(i int) {
	r.relists++
	r.options.Routes = slices.Clone(r.options.Routes)
	r.options.Routes[i] = &url.URL{Scheme: routeScheme, Host: r.options.Routes[i].Host, Path: "/" + strconv.Itoa(r.relists)}
	_ = r.nats.ReloadOptions(r.options.Clone()) // if it refuses, it still dials by itself
}
