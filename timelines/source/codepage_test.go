package source

import (
	"strings"
	"testing"
)

func TestCodePages(t *testing.T) {
	text, warnings, err := DecodeText("f", []byte("a: 1\r\nb: \x93caf\xe9\x94 \x96 5\xb0"))
	if err != nil || text != "a: 1\nb: “café” – 5°" {
		t.Errorf("got %q, %v", text, err)
	}
	wantError(t, warnings.Err(), "f:2:4: the file is not UTF-8, so it is read as Windows-1252")

	for data, want := range map[string]string{
		"# coding: cp1252\ncaf\xe9":                                "café",
		";;; -*- Mode: Lisp; coding: latin-1 -*-\ncaf\xe9":         "café",
		"#!cuff\n# encoding=windows-1251\n\xcc\xe8\xf0":            "Мир",
		"<?xml version=\"1.0\" encoding=\"ISO-8859-15\"?>\n5 \xa4": "5 €",
		"# coding: cp1252\ncafé":                                   "café",
	} {
		if text, warnings, err := DecodeText("f", []byte(data)); err != nil || len(warnings) > 0 || !strings.HasSuffix(text, want) {
			t.Errorf("%q: got %q, %v, %v", data, text, warnings, err)
		}
	}
	for data, want := range map[string]string{
		"\uFEFFcaf\xe9":                 "f:1:4: byte 0xE9 is not UTF-8, though the rest",
		"a\n\xe9\x81 ":                  "f:2:2: byte 0x81 is not UTF-8, nor Windows-1252",
		"# coding: shift_jis\n\x83\x41": `declares the encoding "shift_jis"`,
	} {
		_, _, err := DecodeText("f", []byte(data))
		wantError(t, err, want)
	}
}
