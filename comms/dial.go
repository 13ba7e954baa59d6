package comms

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/internal/route"
)

// Dial returns a server or cluster that runs elsewhere, given its URLs with
// commas between. It must answer now; after that it is redialled for ever.
// Beyond loopback it needs credentials, or a user or token in the URL.
func Dial(urls string, credentials *Credentials) (*Server, error) {
	full, shown, err := serverURLs(urls, credentials)
	if err != nil {
		return nil, err
	}
	s := &Server{urls: full, log: newServerLog(nil), options: []nats.Option{
		nats.ReconnectWait(route.Redial), nats.ReconnectJitter(route.Redial/4, route.Redial/4), nats.IgnoreAuthErrorAbort(),
		// Only the listed addresses have passed the check for credentials.
		nats.IgnoreDiscoveredServers(),
	}}
	s.voices.use(credentials)
	if credentials != nil {
		s.tls = credentials.config()
	}
	if err := s.reach(); err != nil {
		return nil, fmt.Errorf("cannot join the server %s: %w", shown, whyNotJoined(err, credentials != nil))
	}
	return s, nil
}

// whyNotJoined puts a failure to connect in a user's words.
func whyNotJoined(err error, hasKeys bool) error {
	_, unknownHost := errors.AsType[*net.DNSError](err)
	switch text := strings.ToLower(err.Error()); {
	case errors.Is(err, nats.ErrSecureConnWanted):
		return explained{"wrong keys: the credentials do not match, for the server has none; give it a folder from the same 'cuff keygen'", errors.Join(ErrCredentials, err)}
	case strings.Contains(text, "tls") || strings.Contains(text, "secure connection"):
		why := "wrong keys: " + ErrCredentials.Error()
		if !hasKeys {
			why += ", and none was given here with --keys"
		}
		return explained{why, errors.Join(ErrCredentials, err)}
	case strings.Contains(text, "authoriz") || strings.Contains(text, "authentica"):
		return explained{"it does not take the user, password or token in the URL", err}
	case unknownHost:
		return explained{"no answer: that host's name cannot be found", errors.Join(ErrNoAnswer, err)}
	case errors.Is(err, nats.ErrNoInfoReceived), errors.Is(err, io.EOF), strings.Contains(text, "expected"), strings.Contains(text, "route port"):
		return explained{"what answers is no NATS server for clients; an agent's --listen address is for --peer", err}
	}
	return explained{"no answer: is it running, and is that its address?", errors.Join(ErrNoAnswer, err)}
}

// serverURLs checks a list of URLs, and returns it in full and without secrets.
func serverURLs(list string, credentials *Credentials) (full, shown string, err error) {
	var urls, hosts []string
	for text := range strings.SplitSeq(list, ",") {
		if text = strings.TrimSpace(text); text != "" && strings.Trim(text, "0123456789") == "" {
			text = ":" + text
		}
		if !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Host == "" {
			// The text may hold a password, so it is not repeated.
			return "", "", errors.New("cannot read the server's URL: give one such as nats://127.0.0.1:4222")
		}
		host := cmp.Or(u.Hostname(), "127.0.0.1")
		if strings.EqualFold(host, "localhost") {
			host = "127.0.0.1"
		}
		if u.Hostname() == "" {
			u.Host = net.JoinHostPort(host, u.Port())
		}
		if !isLoopback(host) && credentials == nil && u.User.Username() == "" {
			return "", "", fmt.Errorf("cannot join the server %s: %s, or put a user or token in the URL", u.Host, needCredentials)
		}
		urls, hosts = append(urls, u.String()), append(hosts, u.Host)
	}
	return strings.Join(urls, ","), strings.Join(hosts, ", "), nil
}
