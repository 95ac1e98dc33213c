package qubofile_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/framework/qubo/qubofile"
)

// Each file holds −x₀ + 3·x₀x₂ + 0.5·x₂.
var files = map[string]string{
	"qbsolv":   "c a comment\np qubo 0 3 2 1\n0 0 -1\n2 2 0.5\nc couplers\n0 2 3\n",
	"Biq Mac":  "3 3\n1 1 -1\n3 3 0.5\n1 3 1.5\n",
	"COO":      "# vartype=BINARY\n0 0 -1.000000\n2 2 0.500000\n0 2 3.000000",
	"untidily": "# café\n\n  3\t3 \n1 1 \u22121 # first\n\n3\u00a03 5e-1\n3 1 +1.5\n\x1a",
}

func TestFormatsAndEncodingsGiveOneProblem(t *testing.T) {
	want := []qubo.Entry{{I: 0, J: 0, Weight: -1}, {I: 2, J: 2, Weight: 0.5}, {I: 0, J: 2, Weight: 3}}
	for name, file := range files {
		utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(file)
		if err != nil {
			t.Fatal(err)
		}
		for i, saved := range []string{file, "\ufeff" + file, strings.ReplaceAll(file, "\n", "\r\n"), strings.ReplaceAll(file, "\n", "\r"), utf16} {
			got, err := qubofile.Parse([]byte(saved))
			if err != nil || got.Bits != 3 || !slices.Equal(got.Entries, want) {
				t.Errorf("%s, variant %d: got %v, %v", name, i, got, err)
			}
		}
	}
}

var mistakes = map[string]string{
	"":                              "there is no header",
	"0 0 1\n":                       `line 1: "0 0 1" is not a header`,
	"-2 1\n":                        "line 1: \"-2 1\" is not a header",
	"0 0\n":                         "no bits",
	"2000000 0\n":                   "line 1: the problem has 2000000 bits, and the limit is 1000000",
	"2 2\n1 1 1\n":                  "announces 2 entries, but the file has 1",
	"p qubo 0 2 0 0\n1 1 1\n":       "announces 0 entries, but the file has 1",
	"2 1\n0 1 1\n":                  `line 2: bit "0" is not a whole number from 1 to 2`,
	"p qubo 0 2 0 1\n0 2 1\n":       `line 2: bit "2" is not a whole number from 0 to 1`,
	"2 2\n1 2 1\n2 1 1\n":           "line 3: the pair 2 1 is listed twice",
	"2 1\n1 2\n":                    `line 2: expected "i j weight", found "1 2"`,
	"2 1\n1 2 1,5\n":                `line 2: weight "1,5" is not a number`,
	"2 1\n1 2 NaN\n":                `line 2: weight "NaN"`,
	"2 1\n1 2 1e308\n":              `line 2: weight "1e308"`,
	"# vartype=SPIN\n0 1 1\n":       "line 1: the vartype is \"SPIN\"",
	"# vartype=BINARY\n#constant=x": `line 2: weight "x"`,
}

func TestMistakesAreNamed(t *testing.T) {
	for file, want := range mistakes {
		if _, err := qubofile.Parse([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}

func TestWriteUsesNoExponentAndListsEveryBit(t *testing.T) {
	q := &qubo.QUBO{Bits: 3, Constant: -2, Entries: []qubo.Entry{{I: 0, J: 1, Weight: 1e-7}, {I: 1, J: 1, Weight: 1e21}}}
	var got strings.Builder
	if err := qubofile.Write(&got, q, []string{"x\n0 0 1"}); err != nil {
		t.Fatal(err)
	}
	want := `# vartype=BINARY
# constant=-2
# bit 0: "x\n0 0 1"
0 0 0
1 1 1000000000000000000000
2 2 0
0 1 0.0000001
`
	if got.String() != want {
		t.Errorf("got\n%s\nwant\n%s", got.String(), want)
	}
}

// FuzzParse checks that whatever is accepted is a sound QUBO that survives being written and read.
func FuzzParse(f *testing.F) {
	for _, file := range files {
		f.Add([]byte(file))
	}
	for file := range mistakes {
		f.Add([]byte(file))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		q, err := qubofile.Parse(data)
		if err != nil {
			return
		}
		var size float64
		for _, entry := range q.Entries {
			if entry.I < 0 || entry.I > entry.J || int(entry.J) >= q.Bits {
				t.Fatalf("entry %v in a problem of %d bits", entry, q.Bits)
			}
			size += math.Abs(entry.Weight)
		}
		if q.Bits > 1000 || size > 1e100 {
			return // Writing these is slow, and a sum of weights may pass the limit for one.
		}
		var written bytes.Buffer
		if err := qubofile.Write(&written, q, nil); err != nil {
			t.Fatal(err)
		}
		again, err := qubofile.Parse(written.Bytes())
		if err != nil || again.Bits != q.Bits || again.Constant != q.Constant {
			t.Fatalf("read back as %v, %v", again, err)
		}
		again.Constant, q.Constant = 0, 0
		ones := slices.Repeat([]bool{true}, q.Bits)
		if !(math.Abs(again.Energy(ones)-q.Energy(ones)) <= 1e-9*size) {
			t.Fatalf("energy %g became %g", q.Energy(ones), again.Energy(ones))
		}
	})
}
