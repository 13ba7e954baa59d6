//go:build unix

package main

import (
	"crypto/ed25519"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/keys"
)

const addressedPlan = `name: Dig
agents: {arm: {kind: robot}, rover: {kind: rover}}
activities:
  - {name: dig, agent: arm, duration: [1, 600], contingent: true}
  - {name: haul, agent: rover, duration: 1, after: dig}
addresses: {arm: %q, rover: %q}
`

// addressedTeam writes a plan with addresses, and its keys beside it.
func addressedTeam(t *testing.T) (plan, dir string) {
	dir = t.TempDir()
	plan = filepath.Join(dir, "team.yaml")
	must(0, os.WriteFile(plan, fmt.Appendf(nil, addressedPlan, lastingAddress(), lastingAddress()), 0o600))
	mustRun(t, "keygen", "-o", filepath.Join(dir, "keys"), "--plan", plan)
	return plan, dir
}

func mustRun(t *testing.T, args ...string) {
	t.Helper()
	if stdout, stderr, status := cuff(args...); status != exitOK {
		t.Fatalf("cuff %v: status %d\n%s%s", args, status, stdout, stderr)
	}
}

func TestAddressesAndKeysMakeTheWholeCommand(t *testing.T) {
	t.Parallel()
	plan, dir := addressedTeam(t)
	agent := func(name string, more ...string) *process {
		return spawn(t, append([]string{"run", plan, "--agent", name, "--journal", dir, "--tolerance", "10m", "--wait-for-go"}, more...)...)
	}
	crew, rover := agent("arm", "--remote"), agent("rover")
	rover.await("waiting for the operator's go")
	if stdout, _, status := cuff("console", plan, "--keys", filepath.Join(dir, "keys", "arm"), "--go"); status != exitNo || !strings.Contains(stdout, "only the operator's key") {
		t.Errorf("with an agent's keys the go gave status %d: %s", status, stdout)
	}
	rover.await("refused an order")
	mustRun(t, "console", plan, "--go")
	crew.await(`"dig:start"`)
	mustRun(t, "console", plan, "--hold", "rover")

	rover.kill()
	text := string(must(os.ReadFile(plan)))
	moved := fmt.Sprintf("%srover: %q}\n", text[:strings.LastIndex(text, "rover: ")], lastingAddress())
	must(0, os.WriteFile(plan, []byte(moved), 0o600))
	rover.start()
	rover.await("resumed")
	mustRun(t, "console", plan, "--resume", "rover", "--report", "dig:end")
	rover.await(`"haul:end"`)
	if crew.wait(); strings.Contains(crew.stderr.String(), "refused a message") || strings.Contains(crew.stderr.String(), "an order that \"") {
		t.Errorf("the resumed rover was not believed:\n%s", &crew.stderr)
	}
}

func TestWaitingSaysWhy(t *testing.T) {
	t.Parallel()
	plan, dir := addressedTeam(t)
	crew := spawn(t, "run", plan, "--agent", "arm", "--journal", dir)
	crew.await("waiting for rover: no answer from 127.0.0.1:")
	other := filepath.Join(dir, "other")
	mustRun(t, "keygen", "-o", other)
	rover := spawn(t, "run", plan, "--agent", "rover", "--journal", dir, "--keys", other)
	crew.await("waiting for rover: wrong keys")
	rover.await("waiting for arm: wrong keys")
	rover.kill()
	spawn(t, "run", plan, "--agent", "rover", "--journal", dir, "--mission", "Haul")
	crew.await(`another mission's name: "Haul" at rover, and "Dig" here`)
}

func TestPlanRunsNoProgramUnasked(t *testing.T) {
	plan, dir := addressedTeam(t)
	mark := filepath.Join(dir, "ran")
	book := fmt.Sprintf("addresses: {arm: {programs: {rover: touch %[1]s}}, console: {programs: {rover: touch %[1]s}}}", mark)
	must(0, os.WriteFile(filepath.Join(dir, "team.addresses.yaml"), []byte(book), 0o600))
	for _, args := range [][]string{{"run", plan, "--agent", "arm"}, {"console", plan}} {
		if _, stderr, status := cuff(args...); status != exitBad || !strings.Contains(stderr, "--allow-programs") {
			t.Errorf("cuff %v: status %d: %s", args, status, stderr)
		}
	}
	if _, err := os.Stat(mark); err == nil {
		t.Error("the program ran")
	}
}

// The program here knows only what docs/keys.md and docs/network.md say.
func TestProgramSignsAsDocumented(t *testing.T) {
	t.Parallel()
	plan, dir := addressedTeam(t)
	clients, start := freeAddress(), time.Now().Add(-2*time.Second).Truncate(time.Second)
	rover := spawn(t, "run", plan, "--agent", "rover", "--journal", dir, "--tolerance", "10m", "--listen-clients", clients, "--start-at", start.Format(time.RFC3339))

	own := func(file string) string { return filepath.Join(dir, "keys", "arm", file) }
	var secret struct{ Signing []byte }
	must(0, json.Unmarshal(must(os.ReadFile(own("secret.json"))), &secret))
	config := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: keys.ServerName, Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(own("cert.pem"), own("key.pem")))}}
	config.RootCAs.AppendCertsFromPEM(must(os.ReadFile(own("ca.pem"))))
	conn := must(nats.Connect(clients, nats.Secure(config), nats.RetryOnFailedConnect(true), nats.ReconnectWait(50*time.Millisecond), nats.MaxReconnects(-1)))
	defer conn.Close()

	token := func(name string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(name)))[:32] }
	subject := "cuff." + token("Dig") + ".relay." + token("rover")
	const body = `{"v":1,"from":"arm","held":0,"facts":[{"origin":"arm","seq":1,"event":"dig:start"},{"origin":"arm","seq":2,"event":"dig:end"}]}`
	for count := 1; count < 1000 && !strings.Contains(rover.stdout.String(), "haul:start"); count++ {
		msg := &nats.Msg{Subject: subject, Data: []byte(body)}
		if strings.Contains(rover.stderr.String(), "refused an unsigned message") {
			stamp := fmt.Sprint("K3 ", count, " ", start.UnixMicro())
			claim := strings.Join([]string{"cuff1 message", token("Dig"), token("arm"), subject, stamp, body}, "\n")
			signature := ed25519.Sign(ed25519.NewKeyFromSeed(secret.Signing), []byte(claim))
			msg.Header = nats.Header{"Cuff-Seal": {stamp + " " + base64.StdEncoding.EncodeToString(signature)}}
		}
		_ = conn.PublishMsg(msg) // it is repeated
		time.Sleep(50 * time.Millisecond)
	}
	rover.await("refused an unsigned message")
	rover.await("haul:start")
}
