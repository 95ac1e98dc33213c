package study_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/kernel-qa/kqa/framework/engine"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/study"
	"github.com/kernel-qa/kqa/framework/trial"
)

const minimal = "study \"s\" {}\nvariable \"b\" { type = \"binary\" }\n"

func parse(t *testing.T, source string, overrides study.Overrides) *study.Study {
	t.Helper()
	s, err := study.Parse("study.hcl", []byte(source), overrides)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func same(t *testing.T, what string, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// refused checks that an error is a study.Error with each of the fragments.
func refused(t *testing.T, err error, fragments ...string) {
	t.Helper()
	if _, ok := errors.AsType[*study.Error](err); !ok {
		t.Fatalf("got %v, want a study.Error with %q", err, fragments)
	}
	for _, fragment := range fragments {
		if !strings.Contains(err.Error(), fragment) {
			t.Errorf("%q is missing from:\n%.2000s", fragment, err)
		}
	}
}

func fullStudy(t testing.TB) string {
	content, err := os.ReadFile("testdata/full.hcl")
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestEveryBlock(t *testing.T) {
	s, err := study.Load("testdata/full.hcl", study.Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	directory, _ := filepath.Abs("testdata")
	same(t, "directory", s.Directory, directory)
	same(t, "name", s.Name, "Größe 3")
	same(t, "settings", s.Settings, study.Settings{
		Budget: 60, Initial: 5, Seed: 1<<64 - 1, Parallel: 4, Batch: true, Noisy: true, Repeats: 2,
		Target: new(-0.5), MaxTime: 90 * time.Minute, Patience: 20, MaxFailures: 3,
	})
	same(t, "variables", s.Goals.Space.Variables, []space.Variable{
		{Name: "x", Type: space.Real, Count: 3, Min: -3, Max: 3, Levels: 61, Encoder: "binary"},
		{Name: "rate", Type: space.Real, Min: 1e-5, Max: 0.1, Log: true},
		{Name: "n", Type: space.Integer, Min: 0, Max: 100, Step: 5},
		{Name: "on", Type: space.Binary},
		{Name: "gap", Type: space.Ordinal, Values: []any{-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3}},
		{Name: "kind", Type: space.Category, Values: []any{"steel", "brass", true, 7.0}},
	})
	same(t, "objectives", s.Goals.Objectives, []trial.Objective{{Name: "yield", Maximize: true, Weight: 2}, {Name: "cost", Weight: 0.5}})
	same(t, "required results", s.Goals.Required(), []string{"yield", "cost", "temperature"})
	same(t, "known constraints", len(s.Goals.Space.Constraints), 1)
	same(t, "starts", s.Starts, []space.Point{{0, 0, 0, 0.001, 10, 1, 3, 0}, {0.3, -1, 2, 0.01, 0, 0, 6, 2}})
	same(t, "transform", s.Transform, engine.Transform{Name: "exponential", Alpha: 2})
	same(t, "commands", s.Commands, []study.Command{{Kind: "solver", Name: "mine", Arguments: []string{"./my-solver", "--size", "3"}}})
	same(t, "in use", []string{s.Surrogate.Name, s.Solver.Name, s.Solver.Fallback.Name, s.Evaluator.Name}, []string{"kernel", "mine", "tabu", "command"})
	same(t, "caps", []any{s.Solver.MaxCalls, s.Solver.MaxSolverTime, s.Evaluator.Timeout, s.Evaluator.Retries}, []any{9, time.Minute, 10 * time.Minute, 0})
	var blocks []string
	for _, block := range s.Blocks {
		blocks = append(blocks, fmt.Sprint(block.Kind, " ", block.Name))
	}
	same(t, "blocks", blocks, []string{
		"encoder binary", "encoder domain_wall", "encoder one_hot", "surrogate kernel", "surrogate fm", "solver mine", "solver tabu", "solver sa", "evaluator command",
	})
}

func TestDefaults(t *testing.T) {
	s := parse(t, minimal, study.Overrides{})
	same(t, "settings", s.Settings, study.Settings{Budget: 100, Initial: 10, Seed: 1, Parallel: 1})
	same(t, "objectives", s.Goals.Objectives, []trial.Objective{{Name: "value"}})
	same(t, "plugins", []any{s.Surrogate.Name, s.Solver.Name, s.Evaluator == nil}, []any{"adaptive", "sa", true})
}

func TestOverrides(t *testing.T) {
	s := parse(t, fullStudy(t), study.Overrides{Seed: new(uint64(0)), Budget: new(3), Parallel: new(2), Solver: "exact", Surrogate: "fm"})
	same(t, "settings", []any{s.Settings.Seed, s.Settings.Budget, s.Settings.Initial, s.Settings.Parallel}, []any{uint64(0), 3, 3, 2})
	same(t, "plugins", []string{s.Solver.Name, s.Surrogate.Name}, []string{"exact", "fm"})
	_, err := study.Parse("study.hcl", []byte(minimal), study.Overrides{Budget: new(0), Parallel: new(1 << 30)})
	refused(t, err, "--budget: 0 is below 1", "--parallel: 1073741824 is above 10000, the limit")
}

func TestInputs(t *testing.T) {
	const source = `study "s" {}
input "n"    { default = 2 }
input "half" { default = input.n / 2 }
input "tag"  { default = "a" }
input "on"   { default = false }
input "list" {
  type    = list(number)
  default = [1]
}
input "free" {}
variable "k" {
  type   = "category"
  values = ["${input.n} ${input.half} ${input.tag} ${input.on} ${sum(input.list)} ${jsonencode(input.free)}"]
}`
	for inputs, want := range map[string]string{
		"free=1":          "2 1 a false 1 1",
		"free=2026-01-02": `2 1 a false 1 "2026-01-02"`,
		"free=a=b|n=3|n=+.5e1|tag=007|on=true|list=[1, 2]": `5 2.5 007 true 3 "a=b"`,
	} {
		s := parse(t, source, study.Overrides{Inputs: strings.Split(inputs, "|")})
		same(t, inputs, s.Goals.Space.Variables[0].Values[0], want)
	}
	for input, want := range map[string]string{
		"tga=1":                                `Did you mean "tag"?`,
		"n":                                    "--input NAME=VALUE",
		"n=many":                               `study.hcl:2:1: --input n: expected a number, not "many"`,
		"n=":                                   "expected a number",
		"n=Inf":                                "expected a number",
		"on=yes":                               "--input on=true",
		"list=1":                               "expected a list",
		"tag=set":                              `input "free" has no value`,
		"list=" + strings.Repeat("[", 100_000): "expected a list",
	} {
		_, err := study.Parse("study.hcl", []byte(source), study.Overrides{Inputs: []string{input}})
		refused(t, err, want)
	}
}

func TestExpressions(t *testing.T) {
	for expression, want := range map[string]string{
		`[1 + 2 * 3, 7 % 4, -2 - -3, 1 / 4, 3 * 0.1, 3 * 0.1 - 0.3, floor(0.3 / 0.1)]`:                   `[7,3,1,0.25,0.3,0,3]`,
		`[0.1 + 0.2 == 0.3, 1 < 2, 2 <= 1, "1" == 1, [1] != [1], !true, false && 1 / 0 > 1]`:             `[true,true,false,false,false,false,false]`,
		`[range(3), range(1, 3), range(0.8, 1.01, 0.1), range(3, 0, -2), range(-1)]`:                     `[[0,1,2],[1,2],[0.8,0.9,1],[3,1],[]]`,
		`[abs(-2), ceil(1.2), round(2.5), sqrt(9), log(1000, 10), pow(10, -5), pow(2, 10)]`:              `[2,2,3,3,3,0.00001,1024]`,
		`[min(3, 1), max([1, 5]), max([1, 6]...), sum([]), exp(0), sin(0), cos(0), log(1)]`:              `[1,5,6,0,1,0,1,0]`,
		`[for i, x in ["a", "b", "c"] : "${i}${x}" if i != 1]`:                                           `["0a","2c"]`,
		`{ for k, v in { a = 1, "b c" = 2 } : upper(k) => v }`:                                           `{"A":1,"B C":2}`,
		`[[{ a = 1 }, { a = 2 }][*].a, [[1, 2]][0][2 - 1], true ? 1 : [][0]]`:                            `[[1,2],2,1]`,
		`"%{ for x in [1, 2] }${x}%{ if x < 2 },%{ endif }%{ endfor } $${x}"`:                            `"1,2 ${x}"`,
		`[concat([1], ["a"]), flatten([[1], [[2]]]), reverse([1, 2]), slice([1, 2, 3], 1, 3)]`:           `[[1,"a"],[1,2],[2,1],[2,3]]`,
		`[keys({ b = 1, a = 2 }), values(merge({ a = 1 }, { a = 2 })), lookup({}, "a", 0)]`:              `[["a","b"],[2],0]`,
		`[contains([1], 1), alltrue([true, false]), anytrue([true]), length([1]), element([4], 3)]`:      `[true,false,true,1,4]`,
		`[format("%s%03d %.1f%%", "a", 7, 2.25), join("-", split(",", "a,b")), lower(trimspace(" A "))]`: `["a007 2.2%","a-b","a"]`,
		`[tonumber("1e3"), tostring(1 / 3), tostring(1e-9)]`:                                             `[1000,"0.3333333333333333","1e-09"]`,
	} {
		s := parse(t, fmt.Sprintf("study \"s\" {}\nvariable \"k\" {\ntype = \"category\"\nvalues = [jsonencode(%s)]\n}", expression), study.Overrides{})
		same(t, expression, s.Goals.Space.Variables[0].Values[0], want)
	}
}

func TestEncodingsAndLineEnds(t *testing.T) {
	clean := fullStudy(t)
	want := parse(t, clean, study.Overrides{})
	windows := strings.ReplaceAll(clean, "\n", "\r\n")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(clean)
	for _, source := range []string{"\ufeff" + clean, windows, little, big, strings.ReplaceAll(clean, "\n", "\r")} {
		got := parse(t, source, study.Overrides{})
		same(t, "study", []any{got.Name, got.Settings, got.Goals.Space.Variables}, []any{want.Name, want.Settings, want.Goals.Space.Variables})
	}
	parse(t, "# 20 \xb0C\n"+minimal, study.Overrides{})
	_, err := study.Parse("study.hcl", []byte(minimal+"objective \"Gr\xf6\xdfe\" {}"), study.Overrides{})
	refused(t, err, "study.hcl:3:", "Save the file as UTF-8")
}

func TestUnreadableFiles(t *testing.T) {
	for _, path := range []string{filepath.Join(t.TempDir(), "absent.hcl"), t.TempDir()} {
		_, err := study.Load(path, study.Overrides{})
		refused(t, err, path+": cannot read the study file")
	}
}

func FuzzParse(f *testing.F) {
	f.Add(fullStudy(f), "size=3")
	for _, test := range mistakes {
		f.Add(test.source(), "")
	}
	for _, test := range conditions {
		f.Add(constrained(test.condition), "")
	}
	f.Fuzz(func(t *testing.T, source, input string) {
		s, err := study.Parse("study.hcl", []byte(source), study.Overrides{Inputs: strings.Fields(input)})
		if err != nil {
			refused(t, err, "study.hcl")
			return
		}
		point := make(space.Point, len(s.Goals.Space.Dimensions))
		for j, dimension := range s.Goals.Space.Dimensions {
			_, point[j] = dimension.Bounds()
		}
		s.Goals.Space.Allows(point) // every factor must fit its dimension
		for _, start := range s.Starts {
			if !s.Goals.Space.Allows(start) {
				t.Errorf("the start %v is not allowed", start)
			}
		}
		for _, block := range s.Blocks {
			if _, err := block.Options(everyOption); err != nil {
				refused(t, err, "study.hcl")
			}
		}
	})
}
