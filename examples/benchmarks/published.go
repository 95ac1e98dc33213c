package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kernel-qa/kqa/examples/benchmarks/internal/markdown"
	"github.com/kernel-qa/kqa/examples/benchmarks/internal/method"
	"github.com/kernel-qa/kqa/examples/benchmarks/internal/problem"
	"github.com/kernel-qa/kqa/examples/benchmarks/internal/report"
	"github.com/kernel-qa/kqa/examples/benchmarks/internal/run"
)

// section is a table of docs/benchmarks.md.
type section struct {
	report.Table
	// problems are the patterns that select the table's rows, and plotted names those that get a panel in its plot.
	problems, plotted string
	// study marks a table that varies our own settings, and so stays out of the tally against other methods.
	study bool
}

// seeds returns the first published seeds. Tuning uses those below.
func seeds(count uint64) []uint64 { return seedRange(101, 100+count) }

func seedRange(first, last uint64) []uint64 {
	var all []uint64
	for seed := first; seed <= last; seed++ {
		all = append(all, seed)
	}
	return all
}

func columns(seeds []uint64, methods ...string) []report.Column {
	var all []report.Column
	for _, name := range methods {
		all = append(all, report.Column{Method: name, Seeds: seeds})
	}
	return all
}

func published() ([]section, error) {
	table := func(name string, groups ...[]report.Column) report.Table {
		return report.Table{Name: name, Columns: slices.Concat(groups...), Paper: name == "paper" || name == "fine"}
	}
	adaptive := columns(seeds(10), "adaptive")
	plain := columns(seeds(10), method.OnePlusOne, method.Random)
	cma := columns(seeds(5), method.CMA)
	tpe := columns(seeds(3), method.TPE)
	fine := columns(seeds(10), "adaptive", "kernel", "fm")
	distance := table("distance", fine, plain)
	distance.Distance = true
	sections := []section{
		{Table: table("paper", columns(seeds(10), "adaptive", "kernel"), plain, tpe, cma), problems: "paper",
			plotted: "rosenbrock-r20 rosenbrock-r80 rosenbrock-b160 rastrigin-r20 rastrigin-r80 rastrigin-b160"},
		{Table: table("fine", fine, plain, tpe, cma), problems: "fine"},
		{Table: distance, problems: "fine", plotted: "rosenbrock-r5n rastrigin-r5n", study: true},
		{Table: table("moved", adaptive, columns(seeds(3), "kernel"), plain, tpe, cma), problems: "moved"},
	}
	var errs error
	for i := range sections {
		var err error
		sections[i].Problems, err = problem.Select(strings.Fields(sections[i].problems)...)
		errs = errors.Join(errs, err)
	}
	return sections, errs
}

func names(sections []section) []string {
	var all []string
	for _, s := range sections {
		all = append(all, s.Name)
	}
	return all
}

func selectPublished(wanted []string) ([]section, error) {
	sections, err := published()
	if err != nil || slices.Contains(wanted, "all") {
		return sections, err
	}
	for _, name := range wanted {
		if !slices.Contains(names(sections), name) {
			return nil, fmt.Errorf("there is no table %q: choose all or any of %s", name, strings.Join(names(sections), ", "))
		}
	}
	return slices.DeleteFunc(sections, func(s section) bool { return !slices.Contains(wanted, s.Name) }), nil
}

// publish writes the sections into the page and its images, and the tally if no section is missing.
func publish(docs string, sections []section, results run.Results) error {
	page := filepath.Join(docs, "benchmarks.md")
	var compared []report.Table
	for _, s := range sections {
		if err := markdown.Replace(page, s.Name, s.Markdown(results)); err != nil {
			return err
		}
		if err := s.writePlot(filepath.Join(docs, "images"), results); err != nil {
			return err
		}
		if !s.study {
			compared = append(compared, s.Table)
		}
	}
	all, err := published()
	if err != nil || len(sections) < len(all) {
		return err
	}
	return markdown.Replace(page, "tally", report.Tally(compared, results))
}

func (s section) writePlot(folder string, results run.Results) error {
	if s.plotted == "" {
		return nil
	}
	png, err := s.Plot(results, strings.Fields(s.plotted))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, "benchmark-"+s.Name+".png"), png, 0o600)
}
