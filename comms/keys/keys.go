// Package keys makes a mission's credentials: a certificate authority of its
// own, and a certificate and key for each member.
package keys

import "github.com/cuff/cuff/internal/keyring"

// The files of one set, all in PEM.
const (
	AuthorityFile   = keyring.AuthorityFile
	CertificateFile = keyring.CertificateFile
	KeyFile         = keyring.KeyFile
)

// ServerName is the name that every certificate bears in place of an address,
// so that it holds wherever the machine is.
const ServerName = keyring.ServerName

// Generate writes a set that any member may use into dir, which must be new or
// empty, and one for each agent into a folder inside it. It returns those folders.
// Such a set serves for routes, and does not tell its members apart as that of 'cuff keygen' does.
func Generate(dir string, agents []string) ([]string, error) { return keyring.GenerateTLS(dir, agents) }
