package text_test

import (
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/kernel-qa/kqa/framework/text"
)

func TestDecode(t *testing.T) {
	for name, test := range map[string]struct {
		encoding encoding.Encoding
		word     string
		guessed  bool
	}{
		"UTF-8":                 {unicode.UTF8, "温度", false},
		"UTF-8 with a mark":     {unicode.UTF8BOM, "温度", false},
		"UTF-16LE":              {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "温度", false},
		"UTF-16BE":              {unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "温度", false},
		"UTF-16LE with no mark": {unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "Größe", false},
		"UTF-16BE with no mark": {unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "Größe", false},
		"UTF-32":                {utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "温度", false},
		"Western":               {charmap.Windows1252, "Größe", true},
		"Central European":      {charmap.Windows1250, "množství_ř", true},
		"Cyrillic":              {charmap.Windows1251, "выход", true},
		"Japanese":              {japanese.ShiftJIS, "温度", true},
	} {
		want := "trial," + test.word + "\r\n1,2\r\n"
		data, err := test.encoding.NewEncoder().Bytes([]byte(want))
		if err != nil {
			t.Fatal(name, err)
		}
		if got, guessed, err := text.Decode(data, "trial", test.word); got != want || guessed != test.guessed || err != nil {
			t.Errorf("%s: got %q, guessed %v, error %v", name, got, guessed, err)
		}
	}
}

func TestBinaryDataIsRefused(t *testing.T) {
	if _, _, err := text.Decode([]byte("SQLite format 3\x00\x10\x00\x01\x01\x00\x00\x00\x00")); err == nil || err.Error() != "this is not a text file" {
		t.Errorf("got %v", err)
	}
}

func TestUnixLines(t *testing.T) {
	if got := text.UnixLines("a\r\nb\rc\nd\r\r\ne"); got != "a\nb\nc\nd\ne" {
		t.Errorf("got %q", got)
	}
}
