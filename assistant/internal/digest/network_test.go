package digest

import (
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines/tasknet"
)

func stored(t *testing.T, name string) *tasknet.Network {
	text, err := os.ReadFile("../../../cmd/cuff/testdata/promises/stored/" + name)
	if err != nil {
		t.Fatal(err)
	}
	n, err := tasknet.Parse(name, text)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestPromisedDigestsOfNetworks(t *testing.T) {
	for name, want := range map[string]string{
		"solo.yaml":     "e2b846c06e2f1bc20124f5ebb33af46b",
		"tasks-v1.yaml": "e8efb4474bdf2252e85017993dab11da",
	} {
		if got := Network(stored(t, name), 7); got != want {
			t.Errorf("%s has the digest %s, and its stored journals have %s", name, got, want)
		}
	}
}

func TestAnAddedFieldCountsOnlyWhenUsed(t *testing.T) {
	unused, used := record("Link", "A:1", added("Slow", false, "false")), record("Link", "A:1", added("Slow", true, "true"))
	if unused != "tasknet.Link{A:1}" || used != "tasknet.Link{A:1, Slow:true}" {
		t.Errorf("got %s and %s", unused, used)
	}
}

// meaningless lists the fields that say nothing of what the team does.
var meaningless = []string{"Network.Name", "Network.File", "Agent.Pos", "Task.Pos"}

// A field that the digest overlooked would let members fly together on different networks.
func TestEveryFieldEntersTheDigest(t *testing.T) {
	var n tasknet.Network
	var visit func(v reflect.Value, path string, within []reflect.Type)
	visit = func(v reflect.Value, path string, within []reflect.Type) {
		if v.Kind() == reflect.Struct {
			for field, value := range v.Fields() {
				if field.IsExported() && !slices.Contains(meaningless, v.Type().Name()+"."+field.Name) {
					visit(value, path+"."+field.Name, append(within, v.Type()))
				}
			}
			return
		}
		before := Network(&n, 0)
		fill(t, v)
		if Network(&n, 0) == before {
			t.Errorf("%s does not enter the digest: spell it with added, in network.go", path)
		}
		switch {
		case v.Kind() == reflect.Pointer:
			visit(v.Elem(), path, within)
		case v.Kind() == reflect.Slice && !slices.Contains(within, v.Type().Elem()):
			visit(v.Index(0), path+"[0]", within)
		}
		v.SetZero()
	}
	visit(reflect.ValueOf(&n).Elem(), "Network", nil)
}

// fill gives v a value other than its zero.
func fill(t *testing.T, v reflect.Value) {
	switch kind := v.Kind(); {
	case v.CanInt():
		v.SetInt(1)
	case v.CanUint():
		v.SetUint(1)
	case v.CanFloat():
		v.SetFloat(1)
	case kind == reflect.Bool:
		v.SetBool(true)
	case kind == reflect.String:
		v.SetString("x")
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
	case kind == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(reflect.Zero(v.Type().Key()), reflect.Zero(v.Type().Elem()))
	default:
		t.Fatalf("cannot fill a %s", v.Type())
	}
}
