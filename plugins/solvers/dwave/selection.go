package dwave

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/kernel-qa/kqa/plugins/internal/remote"
)

// identity names a solver and, for a QPU, its working graph.
type identity struct {
	Name    string `json:"name"`
	Version struct {
		GraphID string `json:"graph_id"`
	} `json:"version,omitzero"`
}

// solverRecord is one entry in the list of solvers.
type solverRecord struct {
	Identity   identity
	Status     string
	AvgLoad    float64 `json:"avg_load"`
	Properties json.RawMessage
}

// features returns the solver's properties, and what Ocean's filters derive from its record.
func (r *solverRecord) features() map[string]any {
	var features map[string]any
	if json.Unmarshal(r.Properties, &features) != nil || features == nil {
		features = map[string]any{}
	}
	for _, category := range []string{modeQPU, modeHybrid, "software"} {
		features[category] = features["category"] == category
	}
	qubits, _ := features["qubits"].([]any)
	tags, _ := features["tags"].([]any)
	features["num_active_qubits"], features["lower_noise"] = float64(len(qubits)), slices.Contains(tags, "lower_noise")
	features["name"], features["graph_id"] = r.Identity.Name, r.Identity.Version.GraphID
	features["online"], features["avg_load"] = strings.EqualFold(r.Status, "online"), r.AvgLoad
	return features
}

// selection is the user's choice among the solvers.
type selection struct {
	setting
	filters []filter
}

// parseSelection reads a name, "name;graph_id=ID" or a JSON object of filters.
func parseSelection(given setting) (selection, error) {
	wanted := map[string]any{}
	if value := strings.TrimSpace(given.value); strings.HasPrefix(value, "{") {
		if err := json.Unmarshal([]byte(value), &wanted); err != nil {
			return selection{}, fmt.Errorf("is not valid JSON: %w", err)
		}
		delete(wanted, "order_by")
	} else if value != "" {
		for part := range strings.SplitSeq("name="+value, ";") {
			key, escaped, _ := strings.Cut(part, "=")
			unescaped, err := url.PathUnescape(escaped)
			if err != nil || key != "name" && key != "graph_id" {
				return selection{}, errors.New(`must be a name, "name;graph_id=ID" or a JSON object`)
			}
			wanted[key] = unescaped
		}
	}
	chosen := selection{setting: given}
	for key, value := range wanted {
		chosen.filters = append(chosen.filters, newFilter(key, value))
	}
	return chosen, nil
}

// choose takes the online QPU with the most working qubits, or the newest hybrid solver, as Ocean does.
func (s selection) choose(ctx context.Context, client *remote.Client, mode string) (solverRecord, error) {
	body, err := client.Do(ctx, remote.Request{Method: http.MethodGet, Path: "solvers/remote/", Header: accept("solver-definition-list")})
	if err != nil {
		return solverRecord{}, err
	}
	var records []solverRecord
	if err := json.Unmarshal(body, &records); err != nil {
		return solverRecord{}, fmt.Errorf("%s does not answer like D-Wave's Solver API: check the endpoint", client.Endpoint.Host)
	}
	slices.SortFunc(records, func(a, b solverRecord) int { return cmp.Compare(a.Identity.Name, b.Identity.Name) })
	var best *solverRecord
	var bestMerit []float64
	reasons := []string{}
	for i := range records {
		features := records[i].features()
		if reason := s.exclusion(features, mode); reason != "" {
			reasons = append(reasons, client.Secret.Quote(records[i].Identity.Name+" "+reason))
		} else if merit := meritOf(features); best == nil || slices.Compare(merit, bestMerit) > 0 {
			best, bestMerit = &records[i], merit
		}
	}
	if best == nil {
		return solverRecord{}, fmt.Errorf("no solver is available for mode %q: %s", mode, cmp.Or(strings.Join(reasons, "; "), "the account has none"))
	}
	return *best, nil
}

// exclusion says why a solver cannot be used, or nothing.
func (s selection) exclusion(features map[string]any, mode string) string {
	usable := []filter{newFilter("supported_problem_types__contains", "bqm")}
	if mode == modeQPU {
		usable = []filter{newFilter("supported_problem_types__contains", "ising"), newFilter("topology__type__in", []any{"pegasus", "zephyr"})}
	}
	fails := func(f filter) bool { return !f.passes(features) }
	switch {
	case features["category"] != mode || slices.ContainsFunc(usable, fails):
		return "is of another kind"
	case slices.ContainsFunc(s.filters, fails):
		return fmt.Sprintf("is excluded by solver = %s from %s", s.value, s.source)
	case features["online"] == false:
		return "is offline"
	}
	return ""
}

// meritOf orders by working qubits and then by version, which is a number or a text such as "2.10".
func meritOf(features map[string]any) []float64 {
	qubits, _ := features["num_active_qubits"].(float64)
	merit := []float64{qubits}
	for part := range strings.SplitSeq(fmt.Sprint(features["version"]), ".") {
		number, _ := strconv.ParseFloat(part, 64)
		merit = append(merit, number)
	}
	return merit
}
