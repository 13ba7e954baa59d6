package grid

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/cuff/cuff/timelines"
)

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([^\w\n"])"?[,;\t]*\n`)

// Separators returns the separators that text may have, likeliest first.
func Separators(text string) []rune {
	if m := separatorLine.FindStringSubmatch(text); m != nil {
		return []rune(m[1])
	}
	return []rune{',', ';', '\t', '|'}
}

// ReadText splits decoded text into cells. Beside an error it returns the rows before it.
//
// It stands in for encoding/csv, which either refuses the quote in `a 3/4" bolt`
// or lets one that is never closed swallow the rest of the file.
func ReadText(file, text string, separator rune) (Sheet, error) {
	sheet := Sheet{Separator: separator}
	s := splitter{rest: text[len(separatorLine.FindString(text)):], separator: string(separator), stops: string(separator) + "\n"}
	s.space = strings.ReplaceAll(" \t", s.separator, "")
	for number := int32(1); s.rest != ""; number++ {
		row, err := s.row(number)
		if err != nil {
			cause := fmt.Errorf("row %d, column %s: %w", number, Letters(row.Width), err)
			return sheet, refuse(file, timelines.Pos{Line: number, Column: row.Width}, cause)
		}
		if len(row.Cells) > 0 {
			sheet.Rows = append(sheet.Rows, row)
		}
	}
	return sheet, nil
}

type splitter struct {
	rest                    string
	separator, stops, space string
	budget                  budget
}

func (s *splitter) row(number int32) (Row, error) {
	row := Row{Number: number}
	for more := true; more; {
		row.Width++
		text, err := s.cell()
		if err != nil {
			return row, err
		}
		if text = strings.TrimSpace(text); row.Width > MaxColumns || text != "" && number > MaxRows {
			return row, errOutside
		}
		if text != "" {
			if err := s.budget.spend(text); err != nil {
				return row, err
			}
			row.Cells = append(row.Cells, Cell{Text: text, Column: row.Width})
		}
		s.rest, more = strings.CutPrefix(s.rest, s.separator)
	}
	s.rest = strings.TrimPrefix(s.rest, "\n")
	return row, nil
}

var errOpenQuote = errors.New(`the quote that opens this cell is never closed; write a quote within quotes as ""`)

// cell reads up to the next separator or line end.
func (s *splitter) cell() (string, error) {
	if body, quoted := strings.CutPrefix(strings.TrimLeft(s.rest, s.space), `"`); quoted {
		end := closingQuote(body)
		if end < 0 {
			return "", errOpenQuote
		}
		after := strings.TrimLeft(body[end+1:], s.space)
		if after == "" || after[0] == '\n' || strings.HasPrefix(after, s.separator) {
			s.rest = after
			return strings.ReplaceAll(body[:end], `""`, `"`), nil
		}
		// The quotes are part of the text, as in `"Go" is the word`, unless they span cells.
		if strings.ContainsAny(body[:end], s.stops) {
			return "", errOpenQuote
		}
	}
	end := strings.IndexAny(s.rest, s.stops)
	if end < 0 {
		end = len(s.rest)
	}
	text := s.rest[:end]
	s.rest = s.rest[end:]
	return text, nil
}

// closingQuote returns the offset of the first quote that is not doubled, or -1.
func closingQuote(body string) int {
	for at := 0; ; at += 2 {
		i := strings.IndexByte(body[at:], '"')
		if i < 0 {
			return -1
		}
		if at += i; !strings.HasPrefix(body[at:], `""`) {
			return at
		}
	}
}
