package news

import (
	"reflect"
	"testing"

	"github.com/cuff/cuff/timelines"
)

// What Parse takes has sound times, and means the same when it is passed on.
func FuzzParse(f *testing.F) {
	f.Add(News{Standing: "overdue", Event: "drill:end", Serial: 2, Said: timelines.Minute}.Name())
	f.Add(News{Standing: "ready", Cluster: 1, Shift: timelines.Second / 3}.Name())
	f.Add(News{Order: &Order{Kind: Hold, To: "arm", By: "ev1", Issued: -1}, Obeyed: true}.Name())
	f.Add(mark + `{"said":"inf","order":{"kind":"go"}}`)
	f.Add("drill:end")
	f.Fuzz(func(t *testing.T, name string) {
		n, ok := Parse(name)
		if !ok {
			return
		}
		if !Is(name) || !n.Said.Finite() || n.Shift < 0 || n.Order != nil && (!n.Order.Valid() || n.Describe() == "") {
			t.Fatalf("%q was taken as %+v", name, n)
		}
		if again, ok := Parse(n.Name()); !ok || !reflect.DeepEqual(n, again) {
			t.Fatalf("%+v came back as %+v", n, again)
		}
	})
}
