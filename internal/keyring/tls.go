package keyring

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode"
)

// The TLS files of one folder, all in PEM.
const (
	AuthorityFile   = "ca.pem"
	CertificateFile = "cert.pem"
	KeyFile         = "key.pem"
)

// ServerName is the name that every certificate bears in place of an address,
// so that it holds wherever the machine is.
const ServerName = "mission.cuff.invalid"

// GenerateTLS writes a set that any member may use into dir, which must be new or
// empty, and one for each agent into a folder inside it. It returns those
// folders. The authority's key is never stored, so nobody can be added later.
func GenerateTLS(dir string, agents []string) ([]string, error) {
	folders, err := foldersFor(dir, agents)
	if err != nil {
		return nil, err
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 { // any other trouble shows on writing
		return nil, fmt.Errorf("%s is not empty, and credentials are never overwritten: name a new folder", dir)
	}
	authority, err := issue("cuff mission "+rand.Text(), nil)
	if err != nil {
		return nil, err
	}
	if err := authority.writeSet(dir, "team"); err != nil {
		return nil, err
	}
	for i, agent := range agents {
		if err := authority.writeSet(folders[i], agent); err != nil {
			return nil, err
		}
	}
	return folders, nil
}

// foldersFor escapes in each name whatever could mean something in a path.
func foldersFor(dir string, agents []string) ([]string, error) {
	var folders []string
	taken := map[string]string{}
	for _, agent := range agents {
		var name strings.Builder
		for _, r := range agent {
			if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '_' {
				name.WriteRune(r)
			} else {
				fmt.Fprintf(&name, "%%%02X", r)
			}
		}
		if name.Len() == 0 || name.Len() > 255 {
			return nil, fmt.Errorf("the agent name %.40q cannot name a folder: it must come to 1 to 255 bytes", agent)
		}
		folded := strings.ToLower(name.String()) // some disks ignore case
		if other, twice := taken[folded]; twice {
			return nil, fmt.Errorf("the agents %q and %q would share a folder", other, agent)
		}
		taken[folded] = agent
		folders = append(folders, filepath.Join(dir, name.String()))
	}
	return folders, nil
}

type certified struct {
	cert *x509.Certificate
	key  *ecdsa.PrivateKey
}

// issue makes a member's certificate and key, or with no authority an authority's.
func issue(name string, authority *certified) (*certified, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	cert := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, BasicConstraintsValid: true,
		// A robot with no battery for its clock wakes in 1970.
		NotBefore: time.Date(1969, 1, 1, 0, 0, 0, 0, time.UTC), NotAfter: time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC),
	}
	if authority == nil {
		cert.IsCA, cert.MaxPathLenZero, cert.KeyUsage = true, true, x509.KeyUsageCertSign
		authority = &certified{cert, key}
	} else {
		cert.DNSNames, cert.KeyUsage = []string{ServerName}, x509.KeyUsageDigitalSignature
		cert.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth}
	}
	der, err := x509.CreateCertificate(rand.Reader, cert, authority.cert, key.Public(), authority.key)
	if err != nil {
		return nil, err
	}
	cert, err = x509.ParseCertificate(der)
	return &certified{cert, key}, err
}

func (authority *certified) writeSet(dir, name string) error {
	member, err := issue(name, authority)
	if err != nil {
		return err
	}
	key, err := x509.MarshalPKCS8PrivateKey(member.key)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return errors.Join(
		create(filepath.Join(dir, AuthorityFile), "CERTIFICATE", authority.cert.Raw),
		create(filepath.Join(dir, CertificateFile), "CERTIFICATE", member.cert.Raw),
		create(filepath.Join(dir, KeyFile), "PRIVATE KEY", key))
}

func create(path, kind string, der []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(pem.Encode(f, &pem.Block{Type: kind, Bytes: der}), f.Close())
}
