package comms

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"path/filepath"

	"github.com/cuff/cuff/comms/keys"
	"github.com/cuff/cuff/internal/keyring"
)

// Credentials prove that their holder belongs to a mission, and tell who else does.
type Credentials struct {
	own       tls.Certificate
	authority *x509.CertPool
	ring      *keyring.Ring // nil in a set of the first release
}

// LoadCredentials reads a folder that keys.Generate wrote, or an agent's folder inside it.
func LoadCredentials(dir string) (*Credentials, error) {
	c := &Credentials{authority: x509.NewCertPool()}
	if err := c.load(dir); err != nil {
		return nil, fmt.Errorf("%s holds no usable credentials from 'cuff keygen': %w", dir, err)
	}
	return c, nil
}

func (c *Credentials) load(dir string) error {
	var files [3][]byte
	for i, name := range []string{keys.AuthorityFile, keys.CertificateFile, keys.KeyFile} {
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return err
		}
		files[i] = plainText(data)
	}
	if !c.authority.AppendCertsFromPEM(files[0]) {
		return fmt.Errorf("%s holds no certificate", keys.AuthorityFile)
	}
	var err error
	if c.own, err = tls.X509KeyPair(files[1], files[2]); err != nil {
		return fmt.Errorf("%s and %s: %w", keys.CertificateFile, keys.KeyFile, err)
	}
	if _, err = c.own.Leaf.Verify(x509.VerifyOptions{Roots: c.authority, DNSName: keys.ServerName}); err != nil {
		return fmt.Errorf("%s does not go with %s: %w", keys.CertificateFile, keys.AuthorityFile, err)
	}
	c.ring, err = keyring.Load(dir)
	return err
}

// plainText undoes an editor's byte order mark or UTF-16, since PEM is ASCII.
func plainText(data []byte) []byte {
	text := data[:0]
	for _, b := range data {
		if b != 0 && b < 0x80 {
			text = append(text, b)
		}
	}
	return text
}

// config serves for both ends of a connection.
func (c *Credentials) config() *tls.Config {
	return &tls.Config{
		MinVersion: tls.VersionTLS13, Certificates: []tls.Certificate{c.own}, ServerName: keys.ServerName,
		RootCAs: c.authority, ClientCAs: c.authority, ClientAuth: tls.RequireAndVerifyClientCert,
	}
}
