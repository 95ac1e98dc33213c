package report_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/kernel-qa/kqa/framework/report"
	"github.com/kernel-qa/kqa/framework/store"
)

// showing serves whatever current holds, and fails to load while that is nil.
func showing(current *atomic.Pointer[store.Snapshot]) *report.Dashboard {
	return &report.Dashboard{Hosts: []string{"lab-pc"}, Load: func(context.Context) ([]report.Source, error) {
		if snapshot := current.Load(); snapshot != nil {
			return sources(snapshot), nil
		}
		return nil, errors.New("the file cannot be read")
	}}
}

func checkDashboard(t *testing.T, browser context.Context) {
	var current atomic.Pointer[store.Snapshot]
	server := httptest.NewServer(showing(&current))
	t.Cleanup(server.Close)
	page := open(t, browser, server.URL)
	page.shows(".warning", "the file cannot be read")
	if err := chromedp.Do(page.ctx, chromedp.EmulateViewport(420, 800)); err != nil {
		t.Fatal(err)
	}

	running := recipe(t, 30, "sa", 1)
	running.Running = true
	current.Store(running)
	page.await("#status", "running")
	page.click("#trials th", "trial")
	page.run(`const table = document.getElementById("trial-table"); table.scrollLeft = 20; scrollTo(0, 700); document.getElementById("sort-2").focus({preventScroll: true})`)

	current.Store(recipe(t, 45, "sa", 1))
	page.await("#status", "stopped: budget")
	page.shows(firstRow+" button", "45")
	if got := page.evaluate(`[scrollY, document.getElementById("trial-table").scrollLeft, document.activeElement.id]`); got != "700,20,sort-2" {
		t.Errorf("after a refresh the scroll positions and focus are %s", got)
	}
	page.await("#importance .note", "R² on unseen trials")

	current.Store(nil)
	page.await(".warning", "the file cannot be read")
	page.shows(firstRow+" button", "45")
}

func TestDashboardAnswersOnlyReadsAddressedToIt(t *testing.T) {
	var current atomic.Pointer[store.Snapshot]
	current.Store(recipe(t, 5, "sa", 1))
	dashboard := showing(&current)
	ask := func(method, host, path string) *httptest.ResponseRecorder {
		request, response := httptest.NewRequest(method, path, nil), httptest.NewRecorder()
		request.Host = host
		dashboard.ServeHTTP(response, request)
		return response
	}
	var data struct{ Version string }
	if err := json.Unmarshal(ask(http.MethodGet, "localhost", "/data").Body.Bytes(), &data); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		method, host, path string
		want               int
	}{
		{http.MethodGet, "127.0.0.1:7171", "/", http.StatusOK},
		{http.MethodGet, "[::1]:7171", "/", http.StatusOK},
		{http.MethodHead, "Lab-PC:7171", "/", http.StatusOK},
		{http.MethodGet, "localhost:9000", "/data?since=earlier", http.StatusOK},
		{http.MethodGet, "localhost", "/data?since=" + url.QueryEscape(data.Version), http.StatusNoContent},
		{http.MethodGet, "localhost", "/study.db", http.StatusNotFound},
		{http.MethodPost, "localhost", "/data", http.StatusMethodNotAllowed},
		{http.MethodGet, "other.example:7171", "/data", http.StatusForbidden},
		{http.MethodGet, "localhost.example", "/", http.StatusForbidden},
		{http.MethodGet, "", "/", http.StatusForbidden},
	} {
		if got := ask(c.method, c.host, c.path).Code; got != c.want {
			t.Errorf("%s %s%s: status %d, want %d", c.method, c.host, c.path, got, c.want)
		}
	}
}
