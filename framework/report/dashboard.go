package report

import (
	"context"
	"encoding/json"
	"net/http"
	"net/netip"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/kernel-qa/kqa/framework/store"
)

// After reading or analyzing, a dashboard rests so many times as long, which leaves the processor to the run.
const restFactor = 9

// Dashboard serves the page, which asks it for news every few seconds. It changes nothing.
type Dashboard struct {
	// Load reads the studies. An error is shown on the page, above what was last read.
	Load func(ctx context.Context) ([]Source, error)
	// Hosts are the names by which browsers may ask for the page, besides localhost and IP addresses.
	Hosts []string

	mutex    sync.Mutex
	shown    page
	analyses map[int]analysis
	data     []byte
	version  string
	// The studies are not read again before nextRead, nor analyzed again before nextAnalysis.
	nextRead, nextAnalysis time.Time
}

// analysis is insights and what they were drawn from.
type analysis struct {
	snapshot *store.Snapshot
	insights []insight
}

func (d *Dashboard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("X-Frame-Options", "DENY")
	w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
	switch {
	case !d.answersTo(r.Host):
		http.Error(w, "The dashboard does not answer to this name. Open it by its IP address, or as localhost.", http.StatusForbidden)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "The dashboard is read-only.", http.StatusMethodNotAllowed)
	case r.URL.Path != "/" && r.URL.Path != "/data":
		http.NotFound(w, r)
	default:
		d.serveContent(w, r)
	}
}

// answersTo refuses unknown names, since a web site can point its own name at this machine and then read the page.
func (d *Dashboard) answersTo(hostAndPort string) bool {
	host := (&url.URL{Host: hostAndPort}).Hostname()
	_, notAnAddress := netip.ParseAddr(host)
	named := func(name string) bool { return name != "" && strings.EqualFold(name, host) }
	return notAnAddress == nil || named("localhost") || slices.ContainsFunc(d.Hosts, named)
}

func (d *Dashboard) serveContent(w http.ResponseWriter, r *http.Request) {
	data, version, err := d.content(r.Context())
	// A write fails only when the browser has gone, and then there is nobody to tell.
	switch {
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	case r.URL.Path == "/":
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_ = writePage(w, data)
	case r.URL.Query().Get("since") == version:
		w.WriteHeader(http.StatusNoContent)
	default:
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(data)
	}
}

func (d *Dashboard) content(ctx context.Context) (data []byte, version string, err error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	start := time.Now()
	if start.Before(d.nextRead) {
		return d.data, d.version, nil
	}
	var analyzing time.Duration
	current := page{Studies: append([]studyView{}, d.shown.Studies...)}
	if sources, err := d.Load(ctx); err != nil {
		current.Notice = err.Error()
	} else {
		current.Studies = describe(sources)
		analyzing = d.addInsights(ctx, current.Studies, sources)
	}
	if ctx.Err() != nil {
		return nil, "", ctx.Err()
	}
	if d.data == nil || !reflect.DeepEqual(current, d.shown) {
		d.shown = current
		current.Version = time.Now().Format(time.RFC3339Nano)
		if d.data, err = json.Marshal(current); err != nil {
			return nil, "", err
		}
		d.version = current.Version
	}
	d.nextRead = time.Now().Add(restFactor * (time.Since(start) - analyzing))
	return d.data, d.version, nil
}

// addInsights reuses those of unchanged trials and, while it rests, those of an unchanged study. It returns the time it took.
func (d *Dashboard) addInsights(ctx context.Context, studies []studyView, sources []Source) time.Duration {
	if d.analyses == nil {
		d.analyses = map[int]analysis{}
	}
	start, rested := time.Now(), time.Now().After(d.nextAnalysis)
	for i, source := range sources {
		now, last := source.Snapshot, d.analyses[i].snapshot
		same := last != nil && last.ID == now.ID && reflect.DeepEqual(last.Study, now.Study)
		if !same || rested && !reflect.DeepEqual(last.Trials, now.Trials) {
			insights, err := analyze(ctx, now, len(sources))
			if err != nil {
				break
			}
			d.analyses[i], d.nextAnalysis = analysis{now, insights}, time.Now().Add(restFactor*time.Since(start))
		}
		studies[i].Insights = d.analyses[i].insights
	}
	return time.Since(start)
}
