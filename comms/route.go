package comms

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/cuff/cuff/comms/internal/route"
)

const (
	defaultSilence = time.Second
	// undialable stands in the server's greeting for its own port, which is no peer's business.
	undialable = "127.0.0.1:65536"
)

// Why a listed peer has no route.
var (
	ErrNoAnswer    = route.ErrNoAnswer
	ErrCredentials = route.ErrCredentials
)

// Unreached is a listed peer whose last call came to nothing.
type Unreached struct {
	Address string
	Err     error
}

// Unreached returns them in the order listed.
func (s *Server) Unreached() (all []Unreached) {
	for _, address := range s.peers {
		if err := s.router.Failure(address); err != nil {
			all = append(all, Unreached{address, err})
		}
	}
	return all
}

func (c ServerConfig) routed() bool { return c.Route != "" || len(c.Peers) > 0 }

// routes returns where peers call, and the address of each other peer, once.
func (c ServerConfig) routes() (own address, peers []string, err error) {
	if own, err = c.address("listen on", cmp.Or(c.Route, "0")); err != nil {
		return own, nil, err
	}
	listed := map[address]bool{own: true}
	for _, text := range c.Peers {
		peer, err := c.address("reach the peer", text)
		if err != nil {
			return own, nil, err
		}
		if peer.port == 0 {
			return own, nil, fmt.Errorf("cannot reach the peer %q: its port cannot be 0", text)
		}
		if !listed[peer] {
			listed[peer] = true
			peers = append(peers, peer.String())
		}
	}
	return own, peers, nil
}

// cluster has the server take routes from its router alone, which also judges when they are dead.
func cluster() server.ClusterOpts {
	password := rand.Text()
	return server.ClusterOpts{
		Name: route.Cluster, Host: "127.0.0.1", Port: server.RANDOM_PORT,
		Username: password, Password: password, AuthTimeout: startLimit.Seconds(),
		Advertise: undialable, NoAdvertise: true,
		PoolSize:     -1, // one connection for each peer
		Compression:  server.CompressionOpts{Mode: server.CompressionOff},
		PingInterval: 30 * time.Second, MaxPingsOut: 1 << 20, WriteDeadline: time.Minute,
	}
}

// listen opens the port at which peers call.
func listen(own address) (net.Listener, error) {
	listener, err := (&net.ListenConfig{KeepAlive: -1}).Listen(context.Background(), "tcp", own.String())
	if op := new(net.OpError); errors.As(err, &op) {
		err = fmt.Errorf("cannot listen on %v: %w", own, op.Err)
	}
	return listener, err
}

func (s *Server) startRouter(c ServerConfig, password string) (err error) {
	config := route.Config{
		Server: s.nats, Password: password, Listener: s.listener, Peers: s.peers,
		Silence: cmp.Or(max(c.Silence, 0), defaultSilence), RoundTrip: c.RoundTrip, Refused: s.log.refuse, Measured: s.trips.set,
	}
	if c.Credentials != nil {
		config.TLS = c.Credentials.config()
	}
	s.router, err = route.Start(config)
	return err
}
