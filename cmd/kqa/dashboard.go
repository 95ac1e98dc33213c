package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/kernel-qa/kqa/framework/report"
	"github.com/kernel-qa/kqa/framework/store"
)

const loopback = "127.0.0.1"

func init() { register(newDashboardCommand) }

func newDashboardCommand(*globals) *cobra.Command {
	command := &cobra.Command{
		Use:   "dashboard STUDY.hcl...",
		Short: "Serve the report of a study live, during its run",
		Long: `Dashboard serves the page of kqa report and keeps it up to date. It prints the page's address
and runs until Ctrl-C. It only reads, so start and stop it at any time, also before the run.`,
		Example: `  kqa dashboard study.hcl
  kqa dashboard study.hcl --db sa.db --db tabu.db --listen 127.0.0.1:8000`,
	}
	selection := newPageSelection(command)
	address := command.Flags().String("listen", loopback+":7171", "serve on `HOST:PORT`; the default gives way to a free port if it is taken")
	command.RunE = func(command *cobra.Command, args []string) error {
		host, port, err := net.SplitHostPort(*address)
		if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
			return usagef("--listen takes HOST:PORT, such as %s:8000, not %q", loopback, *address)
		}
		if host == "" {
			host = loopback
		}
		load := func(context.Context) ([]report.Source, error) { return begunStudies(command, selection.studies(args)) }
		if _, err := load(command.Context()); err != nil {
			return err
		}
		listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
		if err != nil && !command.Flags().Changed("listen") {
			listener, err = net.Listen("tcp", net.JoinHostPort(host, "0"))
		}
		if err != nil {
			return fmt.Errorf("cannot serve the dashboard: %w; choose another address with --listen", err)
		}
		return serveDashboard(command, listener, &report.Dashboard{Load: load, Hosts: []string{host}})
	}
	return command
}

// begunStudies leaves out those that have no store yet, since their runs may be about to start.
func begunStudies(command *cobra.Command, studies []shownStudy) (sources []report.Source, err error) {
	for _, study := range studies {
		source, err := study.source(command)
		if err == nil {
			sources = append(sources, source)
		} else if !errors.Is(err, store.ErrEmpty) {
			return nil, err
		}
	}
	return sources, nil
}

func serveDashboard(command *cobra.Command, listener net.Listener, dashboard *report.Dashboard) error {
	address := *listener.Addr().(*net.TCPAddr)
	if !address.IP.IsLoopback() {
		remark("The dashboard has no password: anyone who can reach this address can read the study.")
		if name, err := os.Hostname(); err == nil {
			dashboard.Hosts = append(dashboard.Hosts, name)
		}
	}
	if address.IP.IsUnspecified() {
		address.IP = net.ParseIP(loopback)
	}
	server := &http.Server{Handler: dashboard, ReadHeaderTimeout: time.Minute}
	defer context.AfterFunc(command.Context(), func() { server.Close() })()
	remark("Open this address in a browser. Ctrl-C stops the dashboard, and leaves any run alone.")
	fmt.Fprintf(command.OutOrStdout(), "http://%s/\n", &address)
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return command.Context().Err()
}
