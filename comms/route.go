package comms

import (
	"cmp"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	routeScheme = "nats-route"
	// redial is the longest wait between attempts to join a peer or a server.
	redial         = 150 * time.Millisecond
	defaultSilence = time.Second
	// NATS pings a route at least this often, whatever it is told.
	longestPing = 30 * time.Second
	// Servers pass on each other's addresses and dial them. No port has this
	// number, so such a dial fails before it opens a socket, and the only routes
	// are those that were listed.
	undialable = "127.0.0.1:65536"
)

func (c ServerConfig) cluster(route address) server.ClusterOpts {
	silence := cmp.Or(max(c.Silence, 0), defaultSilence)
	patience := silence * 3 / 4
	pings := 1 + patience/longestPing
	opts := server.ClusterOpts{
		Name: "cuff", Host: route.host, Port: cmp.Or(route.port, server.RANDOM_PORT),
		Advertise: undialable, NoAdvertise: true,
		PoolSize:    -1, // one connection for each peer
		Compression: server.CompressionOpts{Mode: server.CompressionOff},
		// The route is closed when a ping falls due with that many unanswered. Pings
		// are most of what an idle agent costs.
		PingInterval: patience / pings, MaxPingsOut: int(pings), WriteDeadline: 2 * silence,
	}
	if c.Credentials != nil {
		opts.TLSConfig, opts.TLSTimeout = c.Credentials.config(), 2*silence.Seconds()
	}
	return opts
}
