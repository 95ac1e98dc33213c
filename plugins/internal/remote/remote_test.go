package remote

import (
	"context"
	"encoding/base64"
	"encoding/pem"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

const token = "AE/5f1c9a7e+0b3d42c8"

var get = Request{Method: http.MethodGet, Path: "job"}

func clientFor(t *testing.T, directory string, options plugin.Options) *Client {
	t.Helper()
	settings, err := ReadSettings(plugin.Config{Directory: directory, Options: options})
	if err != nil {
		t.Fatal(err)
	}
	return &Client{Settings: settings, Header: http.Header{"X-Auth-Token": {token}}, Secret: Secret{token, "TOKEN"}}
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func TestARedirectIsFollowedOnlyWithinTheOrigin(t *testing.T) {
	elsewhere := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("another port got the request") })
	client := clientFor(t, "", plugin.Options{"endpoint": serve(t, func(w http.ResponseWriter, r *http.Request) {
		if target := r.URL.Query().Get("to"); target != "" {
			http.Redirect(w, r, target, http.StatusTemporaryRedirect)
		} else {
			_, _ = io.WriteString(w, r.Header.Get("X-Auth-Token"))
		}
	})})
	request := get
	request.Query = url.Values{"to": {"/moved"}}
	if body, err := client.Do(t.Context(), request); string(body) != token {
		t.Errorf("within the origin: got %q, %v", body, err)
	}
	request.Query = url.Values{"to": {elsewhere}}
	if _, err := client.Do(t.Context(), request); err == nil || !strings.Contains(err.Error(), "does not follow a redirect to "+elsewhere) {
		t.Errorf("to another port: got %v", err)
	}
}

func TestRetryAfterOverridesTheWait(t *testing.T) {
	var requests atomic.Int32
	endpoint := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if requests.Add(1) < 3 {
			w.Header().Set("Retry-After", "0")
			w.WriteHeader(http.StatusTooManyRequests)
		}
	})
	client := clientFor(t, "", plugin.Options{"endpoint": endpoint, "retries": int64(100), "retry_wait": time.Hour})
	ctx, cancel := context.WithTimeout(t.Context(), longestWait/2)
	defer cancel()
	if _, err := client.Do(ctx, get); err != nil || requests.Load() != 3 {
		t.Errorf("got %v after %d requests", err, requests.Load())
	}
}

func TestAnEchoedTokenIsHiddenInEveryForm(t *testing.T) {
	secret := Secret{Token: token}
	for _, echo := range []string{token, token[:12], token[5:], url.QueryEscape(token), base64.StdEncoding.EncodeToString([]byte(token))} {
		if got, want := secret.Quote("bad\n\x1btoken: "+echo+"."), "bad token: [token]."; got != want {
			t.Errorf("%s: got %q, want %q", echo, got, want)
		}
	}
	if got := secret.Quote(strings.Repeat("x", longestQuote-7) + token); !strings.HasSuffix(got, "x[token]") {
		t.Errorf("a token at the cut: got %q", got)
	}
}

func TestAPrivateAuthorityNeedsItsFile(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	folder, options := t.TempDir(), plugin.Options{"endpoint": server.URL}
	if _, err := clientFor(t, folder, options).Do(t.Context(), get); err == nil || IsUnknown(err) || !strings.Contains(err.Error(), "set ca_file") {
		t.Errorf("without the file: got %v", err)
	}
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})
	if err := os.WriteFile(filepath.Join(folder, "ca.pem"), certificate, 0o644); err != nil {
		t.Fatal(err)
	}
	options["ca_file"] = "ca.pem"
	if _, err := clientFor(t, folder, options).Do(t.Context(), get); err != nil {
		t.Errorf("with the file: got %v", err)
	}
}

func TestRequestsGoThroughTheProxy(t *testing.T) {
	endpoint := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("the request went past the proxy") })
	proxy := serve(t, func(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, r.RequestURI) })
	if body, err := clientFor(t, "", plugin.Options{"endpoint": endpoint, "proxy": proxy}).Do(t.Context(), get); string(body) != endpoint+"/job" {
		t.Errorf("got %q, %v", body, err)
	}
}

func TestAWrongEndpointIsRefusedWithoutBeingQuoted(t *testing.T) {
	for _, text := range []string{"hunter2", "ftp://localhost/hunter2", "https://me:hunter2@localhost", "https://localhost/?token=hunter2"} {
		if _, err := ParseEndpoint(text); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
