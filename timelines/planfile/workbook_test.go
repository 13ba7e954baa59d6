package planfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
)

// The styles of a test's workbook, by index: general, h:mm:ss, h:mm, a date, minutes, elapsed, struck, AM/PM.
const testStyles = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0\ &quot;min&quot;"/><numFmt numFmtId="165" formatCode="[Red][mm]:ss;@"/></numFmts>
<fonts><font/><font><strike/></font></fonts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
<cellXfs><xf/><xf numFmtId="21"/><xf numFmtId="20"/><xf numFmtId="16"/><xf numFmtId="164"/><xf numFmtId="165"/><xf fontId="1"/><xf numFmtId="18"/></cellXfs></styleSheet>`

const testStrings = `<sst><si><t>name</t></si><si><r><t>d</t></r><r><t>ig</t></r><rPh><t>DIG</t></rPh></si><si><t>One_x000D_
Two _x005F_x0041_</t></si></sst>`

// xlsx returns a workbook of sheets, each given as the attributes of its tab and then its content.
func xlsx(t testing.TB, sheets ...string) string {
	t.Helper()
	var tabs string
	relations := `<Relationship Id="a" Type="x/styles" Target="styles.xml"/><Relationship Id="b" Type="x/sharedStrings" Target="/xl/strings.xml"/>`
	parts := map[string]string{"xl/styles.xml": testStyles, "xl/strings.xml": testStrings}
	for i := 0; i < len(sheets); i += 2 {
		tabs += fmt.Sprintf(`<sheet %s r:id="s%d"/>`, sheets[i], i)
		relations += fmt.Sprintf(`<Relationship Id="s%d" Type="x/worksheet" Target="worksheets/%[1]d.xml"/>`, i)
		parts[fmt.Sprintf("xl/worksheets/%d.xml", i)] = "<worksheet>" + sheets[i+1] + "</worksheet>"
	}
	parts["xl/workbook.xml"] = `<workbook xmlns:r="r"><sheets>` + tabs + `</sheets><calcPr fullCalcOnLoad="1"/></workbook>`
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + relations + "</Relationships>"
	return zipped(t, parts)
}

func zipped(t testing.TB, parts map[string]string) string {
	t.Helper()
	var out bytes.Buffer
	z := zip.NewWriter(&out)
	for name, text := range parts {
		w, err := z.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		if err == nil {
			_, err = io.WriteString(w, text)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := z.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// cells spells rows with "|" between their cells. One that is not XML is an inline string.
func cells(rows ...string) string {
	var b strings.Builder
	for _, row := range rows {
		b.WriteString("<row>")
		for cell := range strings.SplitSeq(row, "|") {
			if !strings.HasPrefix(cell, "<") {
				cell = `<c t="inlineStr"><is><t>` + cell + "</t></is></c>"
			}
			b.WriteString(cell)
		}
		b.WriteString("</row>")
	}
	return "<sheetData>" + b.String() + "</sheetData>"
}

func merged(ranges ...string) string {
	return `<mergeCells><mergeCell ref="` + strings.Join(ranges, `"/><mergeCell ref="`) + `"/></mergeCells>`
}

func TestWorkbookCells(t *testing.T) {
	for cell, want := range map[string]string{
		`<c><v>0.30000000000000004</v></c>`:                     "0.3s",
		`<c s="1"><v>6.2500000000000000E-2</v></c>`:             "1h30m",
		`<c s="1"><v>1.1574074074074073E-5</v></c>`:             "1s",
		`<c s="2"><v>3.472222222222222E-3</v></c>`:              "5m",
		`<c s="4"><v>2.5</v></c>`:                               "2m30s",
		`<c s="5"><v>1.5</v></c>`:                               "36h",
		`<c><f>B1*2</f><v>40</v></c>`:                           "40s",
		`<c t="str"><f>"5"&amp;"m"</f><v>5m</v></c>`:            "5m",
		`<c t="d" s="1"><v>00:02:00</v></c>`:                    "2m",
		`<c t="d" s="1"><v>1899-12-31T00:02:00.500000Z</v></c>`: "2m0.5s",
		`<c r="B2" t="inlineStr"><is><t> 1 min </t></is></c>`:   "1m",
	} {
		sheet := cells(`<c t="s"><v>0</v></c>|duration|steps`, `<c t="s"><v>1</v></c>|`+cell+`|<c t="s"><v>2</v></c>`)
		wantSheet(t, xlsx(t, `name="A"`, sheet), "activities: [{name: dig, steps: [One, Two _x0041_], duration: "+want+"}]")
	}
	wantSheet(t, xlsx(t, `name="A"`, cells("name|duration (min)|contingent", `x|<c s="1"><v>0.0625</v></c>|<c t="b"><v>1</v></c>`)),
		"activities: [{name: x, duration: 90m, contingent: true}]")
	for cell, want := range map[string]string{
		`<c s="3"><v>47613</v></c>`:             "the cell holds a date or a time of day, 2030-05-10,",
		`<c s="7"><v>0.5</v></c>`:               "the cell holds a date or a time of day, 12:00:00,",
		`<c s="2"><v>0.2</v></c>`:               "the heading says minutes and seconds",
		`<c t="e"><f>1/0</f><v>#DIV/0!</v></c>`: "the cell holds the error #DIV/0!",
		`<c><f>B1*2</f><v></v></c>`:             "the formula was saved without its value",
		`<c><f>B1*2</f><v>0</v></c>`:            "the formula was saved without its value",
		`<c t="s"><v>99</v></c>`:                "the workbook is damaged",
	} {
		wantProblems(t, xlsx(t, `name="A"`, cells("name|duration (mm:ss)", "x|"+cell)), `f:2:2: sheet "A", row 2, column B (duration (mm:ss)): `+want)
	}
}

func TestWorkbookMerges(t *testing.T) {
	sheet := cells("Dig", "name|agent|duration||steps", "||min|max", "Outside", "a|ev1|1|2|One", "||||Two", "b|hidden|3||") +
		merged("A1:E1", "A2:A3", "B2:B3", "C2:D2", "E2:E3", "A4:XFD4", "A5:A6", "C5:C6", "B5:B1048576", "C7:D7")
	wantSheet(t, xlsx(t, `name="A"`, sheet),
		"name: Dig\nagents: {ev1: {kind: human}}\nactivities: [{name: a, duration: [1, 2], contingent: true, steps: [One, Two]}, {name: b, duration: 3}]",
		"nothing keeps ev1 from doing")
}

func TestWorkbookSheets(t *testing.T) {
	plan := func(name string) string { return cells("name|agent|duration", name+"|a|1") }
	book := func(kind string) string {
		return xlsx(t, `name="Notes"`, cells("Read me"), `name="Old" state="hidden"`, plan("old"), `name="Day 1"`, plan("x"),
			`name="Agents"`, cells("name|kind", "a|"+kind), `name="Changes"`, cells("from|to", "A|B"), `name="Blank"`, "")
	}
	wantSheet(t, book("arm"), "agents: {a: {kind: arm}}\nactivities: [{name: x, duration: 1}]", `the sheet "Changes" is not read`, `the sheet "Old" is not read`)
	wantProblems(t, book("fish"), `f:2:2: sheet "Agents", row 2, column B (kind): kind cannot be "fish"`)
	p, warnings, err := Parse("f", []byte(book("arm")), WithSheet("old"))
	if err != nil || len(warnings) > 0 || p.Activities[0].Name != "old" || p.Agents[0].Pos != (timelines.Pos{Line: 2, Column: 1}) {
		t.Errorf("the chosen sheet gives %+v, %v, %v", p, warnings, err)
	}
	for text, want := range map[string]string{book("arm"): `no sheet "Day 2", only "Notes", "Old"`, digSheet: "only for .xlsx"} {
		if _, _, err := Parse("f", []byte(text), WithSheet("Day 2")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWorkbookWarnsOfWhatSeemsDeleted(t *testing.T) {
	sheet := strings.Replace(cells("name|duration", `x|<c s="6"><v>1</v></c>`), `</row><row>`, `</row><row r="1048576" hidden="1">`, 1)
	wantSheet(t, xlsx(t, `name="A"`, sheet), "activities: [{name: x, duration: 1}]", "row 1048576, column A (name): the row is hidden", "struck through")
}

func TestWorkbookLimits(t *testing.T) {
	// A part may declare any size; it need not be that large to be refused.
	declared := func(size uint64) string {
		var out bytes.Buffer
		z := zip.NewWriter(&out)
		w, err := z.CreateRaw(&zip.FileHeader{Name: "_rels/.rels", UncompressedSize64: size, CompressedSize64: 9})
		if err == nil {
			_, err = io.WriteString(w, "<a></a>  ")
		}
		if err := errors.Join(err, z.Close()); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	sheet := func(content string) string { return xlsx(t, `name="A"`, content) }
	long := "<c t=\"inlineStr\"><is><t>" + strings.Repeat("x", 30_000) + "</t></is></c>"
	for i, c := range [][2]string{
		{declared(1 << 40), "unpacked, the workbook is past the limit of 64 MiB"},
		{declared(2), "the workbook is damaged"},
		{sheet(strings.Repeat(" ", 2<<20)), "a tag or text in the workbook is past the limit of 1 MiB"},
		{sheet(strings.Repeat("<a>", 200)), "nesting is past the limit"},
		{sheet(cells(`<c r="XFE1"><v>1</v></c>`)), "16384 columns"},
		{sheet(`<sheetData><row r="99999999999"/></sheetData>`), "1048576 rows"},
		{sheet(`<sheetData><row r="2"/><row r="1"/></sheetData>`), "out of order"},
		{sheet(cells(long+`|<c r="XFD1"><v>1</v></c>`) + merged("A1:XFD1048576")), "64 MiB of text"},
		{sheet(cells("&bomb;")), "the workbook is damaged"},
		{sheet(cells("name|duration"))[:200], "damaged or cut short"},
		{sheet(""), "no row names the columns"},
		{zipped(t, map[string]string{"content.xml": "<a/>"}), "not an .xlsx workbook"},
		{"PK\x03\x04" + strings.Repeat("PK\x01\x02", 10_001), "10000 parts"},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls workbook"},
		{"name,duration\n" + strings.Repeat(strings.Repeat("1,", 1000)+"\n", 1001), "1000000 filled cells"},
	} {
		if _, _, err := Parse("f", []byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("case %d gives %.200v, want %q", i, err, c[1])
		}
	}
}

// FuzzWorksheet changes the XML, since a change to the archive would only fail its checksum.
func FuzzWorksheet(f *testing.F) {
	f.Add(cells(`<c t="s"><v>0</v></c>|agent|min|max`, `a|b|<c r="C2" s="1"><f>1</f><v>0.5</v></c>`, `c||<c t="d"><v>00:01:00</v></c>|<c s="4"><v>2</v></c>`) + merged("B2:B3", "C2:D2"))
	f.Fuzz(func(t *testing.T, content string) {
		p, _, err := Parse("f", []byte(xlsx(t, `name="A"`, content)))
		if err == nil {
			roundTrip(t, p)
		} else if problems, _ := errors.AsType[timelines.Problems](err); len(problems) == 0 {
			t.Errorf("an error with no place: %v", err)
		}
	})
}
