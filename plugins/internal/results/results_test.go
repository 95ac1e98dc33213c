package results

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/kernel-qa/kqa/framework/plugin"
)

type named = map[string]string

func read(options plugin.Options, output string) (plugin.Results, error) {
	reader, err := NewReader(plugin.Config{Options: options, Objectives: []string{"y"}})
	if err != nil {
		return nil, err
	}
	return reader.Read([]byte(output))
}

func byPattern(source string) plugin.Options {
	return plugin.Options{"result_patterns": named{"y": source}}
}

func byKey(path string) plugin.Options { return plugin.Options{"result_keys": named{"y": path}} }

func withMark(mark string, options plugin.Options) plugin.Options {
	options["decimal_mark"] = mark
	return options
}

func TestNumbersAreReadWhole(t *testing.T) {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("done\r\n2.5\r\n")
	point, comma := withMark(".", plugin.Options{}), withMark(",", plugin.Options{})
	for _, test := range []struct {
		options plugin.Options
		output  string
		want    float64
	}{
		{nil, "-7.5e-05", -7.5e-05},
		{nil, "1.5E+003", 1500},
		{nil, "0x1.8p+1", 3},
		{nil, "010", 10},
		{nil, " +.5 ", 0.5},
		{nil, "5.", 5},
		{nil, "   1.23D-02\n", 0.0123},
		{nil, "1.25q+2", 125},
		{nil, "-0.1234-105", -0.1234e-105},
		{nil, "−2.5", -2.5},
		{nil, `"2.5"`, 2.5},
		{nil, "\ufeff2.5\r\n\r\n  \r\n", 2.5},
		{nil, utf16, 2.5},
		{nil, "10%\r90%\r\x1b[32m2.5\x1b[0m", 2.5},
		{nil, "caf\xe9\x00\n2.5\n\x1a", 2.5},
		{point, "1,234,567.5", 1234567.5},
		{point, "1'234.5", 1234.5},
		{comma, "1,5E-03", 0.0015},
		{comma, "-1.234,5", -1234.5},
		{comma, "1\u202f234,5", 1234.5},
		{nil, `{"y": 1.0D+01}`, 10},
		{nil, "log {\n{\n  \"y\": 2,\n  \"note\": \"}\"\n}\n", 2},
		{byKey("runs[-1].loss"), `{"runs": [{"loss": 1}, {"loss": "2e-1"}]}`, 0.2},
		{byKey("val.loss"), `{"val.loss": 3}`, 3},
		{byKey("[1]"), "[\n1,\n2\n]", 2},
		{withMark(",", byKey("a")), `{"a": 1.234}`, 1.234},
		{byPattern("energy"), "energy = 1\nenergy = -2.5D+01 eV\nend", -25},
		{byPattern("loss="), "loss=0.25, accuracy=0.5", 0.25},
		{withMark(",", byPattern("sum:")), "sum: 1 234,5 kg", 1234.5},
		{byPattern(`loss=([-0-9.]+)`), "loss=-7.5e-05", -7.5e-05},
		{byPattern(`loss=([-0-9.eE]+)`), "loss=7.5e+05", 7.5e+05},
		{byPattern(`loss=([-0-9.eE+]+)`), "loss=1.23D-02", 0.0123},
		{byPattern(`loss=([0-9.]+)`), "loss=0.12-105", 0.12e-105},
		{byPattern(`loss=(\d+)`), "loss=12.75", 12.75},
		{byPattern(`loss.*(\d+)`), "loss is -123.5e-3", -0.1235},
		{byPattern(`loss.*?([\d.]+)`), "loss is −4.5", -4.5},
		{byPattern(`loss\.+(\d+)`), "loss......45", 45},
		{byPattern(`run-(\d+)`), "run-45", 45},
		{byPattern(`^\d+,(\d+),`), "1,20,300", 20},
		{byPattern(`^([\d.]+)`), "1.5,2.5", 1.5},
		{byPattern(`([\d.]+)$`), "1.5,2.5", 2.5},
		{byPattern(`^.{6}(.{6})`), "-1.500-2.500-3.500", -2.5},
		{byPattern(`(\S+)%`), "yield 12.5%", 12.5},
		{withMark(",", byPattern(`y=(\d+)`)), "y=1,5", 1.5},
		{withMark(",", byPattern(`y=([\d,]+)`)), "y=1 234,5 kg", 1234.5},
	} {
		results, err := read(test.options, test.output)
		if got, found := results["y"]; err != nil || !found || got != test.want {
			t.Errorf("%q with %v: got %v, %v; want %v", test.output, test.options, results, err, test.want)
		}
	}
}

func TestDoubtfulTextFailsAndIsShown(t *testing.T) {
	for _, test := range []struct {
		options      plugin.Options
		output, want string
	}{
		{nil, " \n", "empty"},
		{nil, "1.5\nDone.", `"Done." is not a number`},
		{nil, "1.5 kg", `"1.5 kg" is not a number`},
		{nil, "1 2", `"1 2"`},
		{nil, "1_000", `"1_000"`},
		{nil, "1.5e", `"1.5e"`},
		{nil, "2024-101", `"2024-101"`},
		{nil, "(1.5)", `"(1.5)"`},
		{nil, "#DIV/0!", `"#DIV/0!"`},
		{nil, "1,234", `"1,234" is not a number: set decimal_mark`},
		{nil, "12.5%", "percent"},
		{nil, "*******", "did not fit"},
		{nil, "1e999", "too large"},
		{nil, "-nan(ind)", `"-nan(ind)" is not a finite number`},
		{nil, "1.#INF00", "not a finite number"},
		{nil, "-Infinity", "not a finite number"},
		{withMark(",", plugin.Options{}), "1.5", "has a decimal point"},
		{withMark(".", plugin.Options{}), "1,5", `"1,5" is not a number`},
		{nil, `{"y": 1`, "not valid JSON"},
		{nil, `{'y': 1}`, `has no result "y"`},
		{nil, `{"y": 1,5}`, "not valid JSON"},
		{nil, `{"z": 1}`, `has no result "y"`},
		{nil, `{"y": null}`, "null"},
		{nil, `{"y": [1]}`, "result_keys"},
		{byKey("a.b"), `{"a": {"c": 1}}`, `no key "b" among "c"`},
		{byKey("a[2]"), `{"a": [1]}`, "no member [2]"},
		{byPattern("energy"), "power 3", `nothing matches the pattern "energy"`},
		{byPattern("energy"), "energy 1\nenergy *****", "did not fit"},
		{byPattern(`y=(\d+)`), "y=1,5", `"1,5"`},
		{byPattern(`y=(\d+)`), "y=1,234.5", `"1,234.5"`},
		{byPattern(`([\d.]+)$`), "y=1,234.5", `"1,234.5"`},
		{byPattern(`y=([\d.]+)`), "y=12.5-\n", `"12.5-"`},
		{byPattern(`y=(\d)?`), "y=", "took no part"},
		{byPattern(`(`), "", "result_patterns: y: error parsing regexp"},
		{byPattern(`(a)(b)`), "", "several groups"},
		{plugin.Options{"result_keys": named{"z": "z"}}, "", `result_keys: has no entry for the objective "y"`},
	} {
		if results, err := read(test.options, test.output); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q with %v: got %v, %v; want an error with %s", test.output, test.options, results, err, test.want)
		}
	}
}

func TestAnObjectGivesItsNumbersAndNothingElse(t *testing.T) {
	got, err := read(nil, `{"y": 1, "converged": true, "status": "ok", "absent": null, "steps": [1], "peak": Infinity}`)
	if difference := cmp.Diff(plugin.Results{"y": 1, "converged": 1, "peak": math.Inf(1)}, got); err != nil || difference != "" {
		t.Error(err, difference)
	}
}

func TestAnyNumberSurvivesEveryNotationAndSloppyPattern(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.Float64().Draw(t, "number")
		printed := strconv.FormatFloat(want, rapid.SampledFrom([]byte("eEg")).Draw(t, "format"), -1, 64)
		printed = strings.Replace(printed, "E", rapid.SampledFrom([]string{"E", "D", "d"}).Draw(t, "exponent"), 1)
		source := rapid.SampledFrom([]string{`y =`, `y = (\S+)`, `y = ([-0-9.]+)`, `y = .*?(\d+)`, `y = .*(\d)`, `y = ([-\d.eE]+)`}).Draw(t, "pattern")
		if got, err := read(byPattern(source), "y = "+printed+" m\n"); err != nil || got["y"] != want {
			t.Fatalf("%s read as %v, %v", printed, got, err)
		}
	})
}

// FuzzRead checks that no output or pattern causes a panic, and that a plain number agrees with exact arithmetic.
func FuzzRead(f *testing.F) {
	for _, output := range []string{"-7.5e-05", "1.2D+3", "0x1p-2", "1.234,5", `{"y": [1, {"a": NaN}]}`, "\xff\xfe1\x00", "y=0.1-105"} {
		f.Add(output, `y=([\d.]+)`, "y[1].a")
	}
	f.Fuzz(func(t *testing.T, output, source, path string) {
		for _, options := range []plugin.Options{nil, withMark(",", plugin.Options{}), byPattern(source), withMark(".", byPattern(source)), byKey(path)} {
			results, err := read(options, output)
			if _, found := results["y"]; found == (err != nil) {
				t.Fatalf("with %v: results %v and error %v", options, results, err)
			}
		}
		number, err := parseNumber(output, "")
		if err != nil || number == 0 || len(output) > 40 {
			return
		}
		if exact, ok := new(big.Rat).SetString(output); ok && strings.ContainsAny(output, ".eE") {
			if want, _ := exact.Float64(); number != want {
				t.Fatalf("%q is %v, not %v", output, want, number)
			}
		}
	})
}
