package sheet_test

import (
	"bytes"
	"encoding/csv"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kernel-qa/kqa/framework/sheet"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
)

func export(t *testing.T, format sheet.Format, goals trial.Goals, trials []trial.Trial) string {
	t.Helper()
	var out bytes.Buffer
	if err := sheet.Export(&out, format, goals, trials); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestWrittenForms(t *testing.T) {
	goals := goalsOf(recipe.Space.Variables, "yield", "cost")
	trials := []trial.Trial{
		{Number: 1, State: trial.Complete, Point: space.Point{0.3, 0, 1, 2}, Results: map[string]float64{"yield": -1e-7, "cost": 2e6, "aux": 1}},
		{Number: 2, State: trial.Failed, Point: space.Point{1, 1, 1, 0}, Failure: "=1+1"},
	}
	for i := range trials {
		trials[i].Variables = goals.Space.Values(trials[i].Point)
	}
	same(t, export(t, sheet.CSV, goals, trials), `trial,state,flow_rate,x[0],x[1],solvent,yield,cost,aux,feasible,pareto,failure
1,complete,0.3,0,1,"a, b",-1e-07,2000000,1,true,true,
2,failed,1,1,1,water,,,,,false,'=1+1
`)
	same(t, export(t, sheet.JSON, recipe, trials[1:]), `[
  {"trial":2,"state":"failed","variables":{"flow_rate":1,"solvent":"water","x":[1,1]},"results":{},"failure":"=1+1"}
]
`)
	same(t, export(t, sheet.JSON, goals, nil), "[]\n")
	var out bytes.Buffer
	trials[1].State = trial.Pending
	same(t, sheet.Ask(&out, sheet.CSV, goals, trials[1:]), nil)
	same(t, out.String(), "trial,flow_rate,x[0],x[1],solvent,yield,cost\n2,1,1,1,water,,\n")
}

// awkward has names that collide with kqa's columns and with each other, and values that look like other things.
var awkward = goalsOf([]space.Variable{
	{Name: "state", Type: space.Category, Count: 2, Values: []any{"=SUM(A1)", "'=a", "-5", "+", "@x", "a;=b", " lead", "", "line\r\nbreak", `"q"`, "#1", "1,234", "failed", true, 1.234, -2.0}},
	{Name: "trial", Type: space.Integer, Min: -1e15, Max: 1e15},
	{Name: "failure", Type: space.Real, Min: 1e-12, Max: 1e25, Log: true},
	{Name: "y", Type: space.Real, Min: -9, Max: 9, Step: 0.001},
	{Name: "Y", Type: space.Binary},
}, "y", "=cost")

func TestAnExportImportsUnchangedAndHasNoFormula(t *testing.T) {
	formula := regexp.MustCompile(`(^|[;\t\n\r])[ "]*[=+\-@]`)
	text := rapid.StringOfN(rapid.RuneFrom([]rune("a1'=+-@;,\t\r\n\" é#")), 0, 8, -1)
	rapid.Check(t, func(rt *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(rt, "seed"), 0))
		trials := make([]trial.Trial, rapid.IntRange(1, 5).Draw(rt, "trials"))
		for i := range trials {
			point := awkward.Space.Random(rng)
			trials[i] = trial.Trial{Number: i + 1, Point: point, Variables: awkward.Space.Values(point), State: []trial.State{trial.Complete, trial.Failed, trial.Pending}[rng.IntN(3)]}
			if trials[i].State == trial.Failed {
				trials[i].Failure = text.Draw(rt, "start") + "x" + text.Draw(rt, "end")
				trials[i].Transient = rng.IntN(2) == 0
			}
			if trials[i].State == trial.Complete {
				further := rapid.SampledFrom([]string{"aux", "feasible", "transient", "y (g)", "Y", "Trial", "state[0]", "state[7]", "-x", "result.z", " pad"}).Draw(rt, "further")
				trials[i].Results = map[string]float64{"y": rapid.Float64().Draw(rt, "y"), "=cost": 1.234, further: rng.NormFloat64()}
			}
		}
		for _, format := range []sheet.Format{sheet.CSV, sheet.JSON} {
			same(t, read(t, sheet.Reader{Goals: awkward}, export(t, format, awkward, trials)), trials)
		}
		rows, err := csv.NewReader(strings.NewReader(export(t, sheet.CSV, awkward, trials))).ReadAll()
		if err != nil {
			rt.Fatal(err)
		}
		for _, row := range rows {
			for _, cell := range row {
				if _, err := strconv.ParseFloat(cell, 64); err != nil && formula.MatchString(cell) {
					rt.Errorf("%q can become a formula", cell)
				}
			}
		}
	})
}

// FuzzRead checks that whatever is read survives an export.
func FuzzRead(f *testing.F) {
	for _, content := range saved {
		f.Add(content)
	}
	for content := range wrong {
		f.Add(content)
	}
	f.Add("trial,state,yield,aux,feasible,failure\n1,complete,2,3,true,\n2,failed,,,,'=x\n")
	f.Fuzz(func(t *testing.T, content string) {
		_, _ = teller.Assignments(1, strings.Fields(content), len(content)%2 == 0)
		for _, reader := range []sheet.Reader{{Goals: recipe}, teller} {
			if _, err := reader.Read("runs.csv", []byte(content)); err != nil {
				continue
			}
			trials := read(t, reader, content)
			same(t, read(t, reader, export(t, sheet.JSON, recipe, trials)), trials)
			same(t, len(read(t, reader, export(t, sheet.CSV, recipe, trials))), len(trials))
		}
	})
}
