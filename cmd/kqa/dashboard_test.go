package main

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestDashboardOnLoopbackPicksUpAStudyThatBeginsLater(t *testing.T) {
	path := filepath.Join(t.TempDir(), "study.hcl")
	if err := os.WriteFile(path, []byte("study \"later\" {}\nvariable \"x\" { type = \"binary\" }\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
	defer stop()
	output, printed := io.Pipe()
	root, ended := newRoot(), make(chan error, 1)
	root.SetOut(printed)
	root.SetArgs([]string{"dashboard", path, "--listen", ":0"})
	go func() { ended <- errors.Join(root.ExecuteContext(ctx), printed.Close()) }()
	address, err := bufio.NewReader(output).ReadString('\n')
	if err != nil || !strings.HasPrefix(address, "http://127.0.0.1:") {
		t.Fatalf("the dashboard printed %q: %v", address, err)
	}
	pageHas := func(text string) bool {
		response, err := http.Get(strings.TrimSpace(address))
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		page, err := io.ReadAll(response.Body)
		return err == nil && strings.Contains(string(page), text)
	}

	if !pageHas(`"studies":[]`) {
		t.Error("the page is not empty before the study has begun")
	}
	if message, err := exec.Command("kqa", "ask", path).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, message)
	}
	for !pageHas(`"number":1,"state":"pending"`) {
		time.Sleep(20 * time.Millisecond)
	}
	stop()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("the dashboard ended with %v", err)
	}
}
