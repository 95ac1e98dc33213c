package report

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/kernel-qa/kqa/framework/store"
)

const seedSetting = "seed"

type setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	// An option of a plugin is shown only where it tells studies apart.
	Option bool `json:"option,omitempty"`
}

func settingsOf(study *store.Study) []setting {
	var encoders []string
	for i := range study.Variables {
		encoders = append(encoders, study.Variables[i].EncoderName())
	}
	slices.Sort(encoders)
	settings := []setting{
		{Name: "evaluator", Value: study.Evaluator.Name},
		{Name: "surrogate", Value: study.Surrogate.Name},
		{Name: "solver", Value: study.Solver.Name},
		{Name: "transform", Value: study.Transform.Name},
		{Name: "encoder", Value: strings.Join(slices.Compact(encoders), " + "), Option: true},
		{Name: "parallel", Value: strconv.Itoa(study.Settings.Parallel), Option: true},
	}
	add := func(prefix string, values map[string]string, option bool) {
		for _, name := range slices.Sorted(maps.Keys(values)) {
			settings = append(settings, setting{prefix + name, values[name], option})
		}
	}
	add("input.", study.Inputs, false)
	add(study.Surrogate.Name+".", study.Surrogate.Options, true)
	add(study.Solver.Name+".", study.Solver.Options, true)
	settings = append(settings, setting{Name: seedSetting, Value: strconv.FormatUint(study.Settings.Seed, 10)})
	return slices.DeleteFunc(settings, func(s setting) bool { return s.Value == "" })
}

// label names each study by what sets it apart, and by its source where nothing does.
func label(studies []studyView, sources []Source) {
	uses := map[string]int{}
	for i := range studies {
		study := &studies[i]
		var parts []string
		if slices.ContainsFunc(studies, func(other studyView) bool { return other.Name != study.Name }) {
			parts = append(parts, study.Name)
		}
		var seed []string
		for _, s := range study.Settings {
			switch {
			case !slices.ContainsFunc(studies, s.differsIn):
			case s.Name == seedSetting:
				seed = []string{s.Name + " " + s.Value}
			default:
				parts = append(parts, s.Name+" "+s.Value)
			}
		}
		study.Group = cmp.Or(strings.Join(parts, ", "), study.Name)
		study.Label = cmp.Or(strings.Join(append(parts, seed...), ", "), study.Name)
		uses[study.Label]++
	}
	for i := range studies {
		if uses[studies[i].Label] > 1 {
			studies[i].Label += " (" + sources[i].Name + ")"
			studies[i].Group = studies[i].Label
		}
	}
}

// differsIn ignores an option that the other study lacks: it uses another plugin, which says enough.
func (s setting) differsIn(other studyView) bool {
	at := slices.IndexFunc(other.Settings, func(o setting) bool { return o.Name == s.Name })
	if at < 0 {
		return !s.Option
	}
	return other.Settings[at].Value != s.Value
}
