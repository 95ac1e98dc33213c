package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/kernel-qa/kqa/framework/report"
)

// pageSelection is how report and dashboard name their studies: several study files, or several stores of one.
type pageSelection struct{ stores []string }

// shownStudy is one study of a page.
type shownStudy struct {
	studyFlags
	path string
}

func newPageSelection(command *cobra.Command) *pageSelection {
	s := &pageSelection{}
	command.Flags().StringArrayVar(&s.stores, "db", nil,
		"the `FILE` that holds the trials; repeat it to compare (default: the study file's name with .db, beside it)")
	command.ValidArgsFunction = cobra.FixedCompletions([]string{"hcl", "db"}, cobra.ShellCompDirectiveFilterFileExt)
	command.Args = func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) == 0:
			return errors.New("name a study file")
		case len(args) > 1 && len(s.stores) > 0:
			return errors.New("--db goes with one study file: repeat --db for each store, or name the .db files in place of study files")
		}
		return nil
	}
	return s
}

func (s *pageSelection) studies(args []string) (studies []shownStudy) {
	for _, path := range args {
		if len(s.stores) == 0 {
			studies = append(studies, shownStudy{path: path})
		}
		for _, db := range s.stores {
			studies = append(studies, shownStudy{studyFlags{db: db}, path})
		}
	}
	return studies
}

func (s shownStudy) source(command *cobra.Command) (report.Source, error) {
	snapshot, err := s.read(command, s.path)
	return report.Source{Name: s.storePath(s.path), Snapshot: snapshot}, err
}
