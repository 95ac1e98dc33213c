// Evaluator is the black box, as a function. Run go build again after each change.
package main

import (
	"context"
	"math"

	"github.com/kernel-qa/kqa/framework/plugin"
)

var materialCost = map[string]float64{"steel": 1, "copper": 2.5, "glass": 0.5}

// evaluate returns a number. For results by name, return plugin.Results. An error fails this trial alone.
func evaluate(_ context.Context, trial plugin.Trial) (float64, error) {
	miss := 0.0
	for _, x := range trial.Floats("x") {
		miss += (x - 1.5) * (x - 1.5)
	}
	layers, material := trial.Floats("layers")[0], trial.Variables["material"].(string)
	return miss + math.Abs(layers-3) + materialCost[material], nil
}

func main() { plugin.ServeFunc(evaluate) }
