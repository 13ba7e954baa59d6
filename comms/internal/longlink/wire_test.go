package longlink

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

// everything has each field of the format.
func everything() (body, []byte, namer) {
	names := namer{newTable([]string{"arm", "dig:end"}), "a", "b", true}
	b := body{
		console: true, leaving: true, beat: 20 * time.Second, echo: &echo{[4]byte{1, 2, 3, 4}, 300, 1500 * time.Millisecond, 7}, clock: time.UnixMicro(1_800_000_000_000_000),
		run: [4]byte{5, 6, 7, 8}, numbered: true,
		words: []Word{{
			From: "arm", To: "b", Signals: Signals{Ask: true, Cut: true, Bye: true, Roll: true, Answers: true, Held: 9},
			Facts: []Fact{{Origin: "a", Seq: 3, Event: "dig:end", Dated: true, When: [2]int64{24_000_000, 24_000_001}}, {Origin: "arm", Seq: 1, Event: "é", Proof: strings.Repeat("p", proofSize)}},
			Acks:  []Ack{{Agent: "arm", Serial: -5, Have: map[string]uint32{"a": 3, "b": 1}, Proof: strings.Repeat("q", proofSize)}},
		}},
		pieces: []piece{{Status, 130, []byte("data")}}, receipts: []receipt{{Meeting, 2, []byte{6}}},
	}
	return b, b.receipts[0].append(b.pieces[0].append(b.words[0].append(appendRun(b.head(), b), names))), names
}

func TestVersion1KeepsItsFormat(t *testing.T) {
	want, plain, names := everything()
	if got, err := decodeBody(plain, names); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("decoded %+v, %v", got, err)
	}
	const sum = "c838453c66f5fd48606387f276d39e24beea5e57a759eca546699ee7fe3ea541"
	if got := fmt.Sprintf("%x", sha256.Sum256(slices.Concat(plain, []byte(dictionary)))); got != sum {
		t.Errorf("the format or the dictionary has changed, which needs a new Version: %s\n%s", got, hex.Dump(plain))
	}
}

// FuzzReceive seals its input, as a member of the mission could.
func FuzzReceive(f *testing.F) {
	b, plain, names := everything()
	f.Add(plain)
	f.Add(Word{From: "a", To: "b", Facts: []Fact{{Event: strings.Repeat("news ", 20)}}}.append(appendRun(b.head(), b), names))
	packed := deflateName("a message")
	f.Add(piece{proofs, 0, appendBytes(nil, packed)}.append(b.head()))
	f.Fuzz(func(t *testing.T, plain []byte) {
		peer := Peer{Name: "a", SealKey: key("b", "a"), OpenKey: key("a", "b")}
		e, _ := New(Config{Self: "b", Session: Session{1, 2, 3, 4}, Peers: []Peer{peer}, Names: names.names}, epoch)
		e.SetRun("run")
		for counter := range uint32(2) {
			head := header{Session{9}, counter + 1}.append(nil)
			arrival, _ := e.Receive(epoch, Path{}, e.peers[0].open.Seal(slices.Clone(head), head[1:], plain, head))
			for _, w := range arrival.Words {
				arrival.Link.Offer(epoch, w)
			}
			e.Outgoing(epoch.Add(time.Second))
		}
		b, err := decodeBody(plain, names)
		if err != nil {
			return
		}
		for _, w := range b.words {
			r := &reader{rest: w.append(nil, names)}
			if again := readWord(r, r.byte(), names); r.failed || !reflect.DeepEqual(again, w) {
				t.Fatalf("%+v came back as %+v", w, again)
			}
		}
	})
}

func readFrames(stream []byte) (datagrams [][]byte) {
	frames := bufio.NewScanner(bytes.NewReader(stream))
	for frames.Split(splitFrames); frames.Scan(); {
		datagrams = append(datagrams, unstuff(frames.Bytes()))
	}
	return datagrams
}

// FuzzFrames has a datagram come through whatever goes before it.
func FuzzFrames(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{1, 253, 254, 255, 508, largestFull} {
		datagram := make([]byte, size)
		for i := range datagram {
			datagram[i] = byte(random.IntN(256))
		}
		f.Add(frame(datagram)[:size/2], datagram)
		f.Add(bytes.Repeat([]byte("noise"), size*20), append(bytes.Repeat([]byte{1}, size), 0))
	}
	f.Fuzz(func(t *testing.T, noise, datagram []byte) {
		datagram = datagram[:min(len(datagram), MaxDatagram)]
		got := readFrames(slices.Concat(noise, frame(datagram)))
		if !bytes.Equal(got[len(got)-1], datagram) {
			t.Fatalf("%x came out as %x", datagram, got[len(got)-1])
		}
		if extra := len(frame(datagram)) - len(datagram); len(datagram) <= largestFull && extra > frameOverhead {
			t.Fatalf("framing added %d bytes", extra)
		}
	})
}
