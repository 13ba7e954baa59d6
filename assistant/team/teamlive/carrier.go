package teamlive

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/comms"
)

const (
	// patience is how long a server in this process may take over a packet.
	patience = 30 * time.Second
	// floodRest lets a sender's allowance fill again.
	floodRest = 20 * time.Millisecond
)

// carrier takes a whole team's packets through a server, each between its own agents' sockets.
type carrier struct {
	names   []string
	sockets []*comms.Socket
	// err is the first failure, after which nothing is carried.
	err error
}

func (c *carrier) open(server *comms.Server, mission string) error {
	for _, name := range c.names {
		s, err := comms.OpenSocket(server, mission, name, c.names)
		if err != nil {
			return err
		}
		c.sockets = append(c.sockets, s)
	}
	return nil
}

func (c *carrier) close() {
	for _, s := range c.sockets {
		s.Close()
	}
}

// carry returns the packets as they came out of the server, in the order in which they went in.
func (c *carrier) carry(packets []team.Packet) []team.Packet {
	arrived := make([]team.Packet, len(packets))
	for i := 0; i < len(packets) && c.err == nil; i++ {
		arrived[i], c.err = c.one(packets[i])
	}
	if c.err != nil {
		return nil
	}
	return arrived
}

// one sends a packet, and again if it was dropped, as happens to a team that outruns the flood limit.
func (c *carrier) one(p team.Packet) (arrived team.Packet, err error) {
	to, began := c.sockets[p.To], time.Now()
	for dropped := -1; time.Since(began) < patience; {
		if n := to.Dropped(); n != dropped {
			if dropped, err = n, send(c.sockets[p.From], c.names[p.To], p); err != nil {
				return arrived, err
			}
		}
		select {
		case d := <-to.Received():
			err = json.Unmarshal(d.Data, &arrived)
			return arrived, err
		case <-time.After(floodRest):
		}
	}
	return arrived, fmt.Errorf("the message server did not deliver a packet to %s", c.names[p.To])
}
