// Command windfarm is an evaluator that simulates a choice of sites for wind turbines.
package main

import (
	"context"

	"github.com/kernel-qa/kqa/framework/plugin"
)

func main() { plugin.ServeFunc(evaluate) }

func evaluate(_ context.Context, trial plugin.Trial) (plugin.Results, error) {
	var turbines []position
	for site, chosen := range trial.Floats("site") {
		if chosen == 1 {
			turbines = append(turbines, sitePosition(site))
		}
	}
	return plugin.Results{"energy": energy(turbines), "cable": cable(turbines), "noise": noise(turbines)}, nil
}
