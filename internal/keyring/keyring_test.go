package keyring

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestEachFolderHoldsOneMember(t *testing.T) {
	dir := t.TempDir()
	folders := must(Generate(dir, []string{"ev1", "Operator"}, nil))
	top, crew, namesake, operator := must(Load(dir)), must(Load(folders[0].Path)), must(Load(folders[1].Path)), must(Load(folders[2].Path))
	if _, err := namesake.As(Operator); err == nil {
		t.Error("an agent named Operator has the operator's keys")
	}
	text := []byte("drill:end")
	signature := must(crew.As("ev1")).Sign(text)
	if !operator.Verify("ev1", text, signature) || operator.Verify("Operator", text, signature) || operator.Verify("nobody", text, signature) {
		t.Error("a signature is not its signer's alone")
	}
	if !crew.Verify(Operator, text, must(top.As(Operator)).Sign(text)) {
		t.Error("the top folder cannot sign for the operator")
	}
	pair := must(must(crew.As("ev1")).Shared(Operator, "link"))
	if !bytes.Equal(pair, must(must(operator.As(Operator)).Shared("ev1", "link"))) {
		t.Error("the two ends of a pair differ")
	}
	if bytes.Equal(pair, must(must(namesake.As("Operator")).Shared("ev1", "link"))) || bytes.Equal(pair, must(must(crew.As("ev1")).Shared(Operator, "other"))) {
		t.Error("another pair or purpose has the same secret")
	}
}

func TestSetWithNoNamesServesAnyPair(t *testing.T) {
	dir := t.TempDir()
	must(Generate(dir, nil, nil))
	ring := must(Load(dir))
	if ring.Named() || !bytes.Equal(must(must(ring.As("a")).Shared("b", "")), must(must(ring.As("b")).Shared("a", ""))) {
		t.Error("the pair differs, or the set has names")
	}
}

func TestFirstReleaseHasNoRing(t *testing.T) {
	dir := t.TempDir()
	must(GenerateTLS(dir, nil))
	if ring, err := Load(dir); ring != nil || err != nil {
		t.Error(ring, err)
	}
}

func TestDamageIsNamed(t *testing.T) {
	stranger := must(Generate(t.TempDir(), []string{"ev1"}, nil))[0].Path
	for want, text := range map[string]string{
		"does not go with": string(must(os.ReadFile(filepath.Join(stranger, secretFile)))),
		"newer cuff":       `{"format":2,"signing":{}}`,
		"is damaged":       `{"format":1,"role":"agent","name":"ev1","signing":"AA=="}`,
		"copy it again":    `{"format":1,"ro`,
		secretFile:         "",
	} {
		dir := must(Generate(t.TempDir(), []string{"ev1"}, nil))[0].Path
		path := filepath.Join(dir, secretFile)
		err := os.WriteFile(path, []byte(text), 0o600)
		if text == "" {
			err = os.Remove(path)
		}
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Load(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
