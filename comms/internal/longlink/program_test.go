//go:build unix

package longlink

import (
	"strings"
	"testing"
	"time"
)

func TestAProgramCarriesDatagramsThroughNoise(t *testing.T) {
	came := make(chan string, 4)
	c := OverProgram("printf 'CONNECT 1200\\r\\n'; cat", func(_ Path, data []byte) { came <- string(data) }, func(err error) { t.Error(err) })
	defer c.Close()
	if err := c.Send(Datagram{Data: []byte("one\x00two")}); err != nil {
		t.Fatal(err)
	}
	select {
	case got := <-came:
		if got != "one\x00two" {
			t.Errorf("%q came", got)
		}
	case <-time.After(10 * time.Second):
		t.Error("nothing came")
	}
}

func TestAProgramThatEndsSaysWhy(t *testing.T) {
	ended := make(chan error, 8)
	c := OverProgram("echo first >&2; echo no such device >&2; exit 3", func(Path, []byte) {}, func(err error) { ended <- err })
	defer c.Close()
	if err := <-ended; !strings.HasSuffix(err.Error(), "exit status 3: no such device") {
		t.Error(err)
	}
}

func TestAProgramThatIgnoresItsInputIsEnded(t *testing.T) {
	c := OverProgram("sleep 600 | sleep 600", func(Path, []byte) {}, func(err error) { t.Error(err) })
	var err error
	for i := 0; err == nil && i < 1000; i++ {
		err = c.Send(Datagram{Data: make([]byte, largestFull)})
	}
	if c.Close(); err == nil {
		t.Error("nothing says that it does not read")
	}
}
