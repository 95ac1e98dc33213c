package dwave

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/kernel-qa/kqa/framework/plugin"
)

const userConf = `# Written by dwave config create.
[defaults]
token = shared-token
solver = {"qpu": true}

[lab]
endpoint = http://localhost/a%%20b/
headers = A: 1
    B: 2

[europe]
Token: own#token
region = eu-central-1
`

// useConf makes a file the only configuration, and returns its path.
func useConf(t *testing.T, content string) string {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "DWAVE_") {
			t.Setenv(name, "")
		}
	}
	path := filepath.Join(t.TempDir(), "dwave", "dwave.conf")
	if err := errors.Join(os.Mkdir(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(content), 0o600)); err != nil {
		t.Fatal(err)
	}
	t.Setenv("DWAVE_CONFIG_FILE", path)
	return path
}

func checkSettings(t *testing.T, options plugin.Options, want map[string]string) {
	t.Helper()
	got, err := loadSettings(options)
	if err != nil {
		t.Fatal(err)
	}
	for key, value := range want {
		if strings.Join(strings.Fields(got[key].value), " ") != value {
			t.Errorf("%s is %q, want %q", key, got[key].value, value)
		}
	}
}

func TestTheFirstProfileInheritsTheDefaultsInAnyEncoding(t *testing.T) {
	utf16 := "\xff\xfe" + strings.Join(strings.Split(userConf, ""), "\x00") + "\x00"
	for _, content := range []string{userConf, "\ufeff" + strings.ReplaceAll(userConf, "\n", "\r\n"), utf16} {
		useConf(t, content)
		checkSettings(t, nil, map[string]string{
			"token": "shared-token", "solver": `{"qpu": true}`, "endpoint": "http://localhost/a%20b/", "headers": "A: 1 B: 2", "region": "",
		})
	}
}

func TestTheBlockOverridesTheEnvironmentWhichOverridesTheFile(t *testing.T) {
	useConf(t, userConf)
	t.Setenv("DWAVE_PROFILE", "europe")
	checkSettings(t, nil, map[string]string{"token": "own#token", "region": "eu-central-1"})
	checkSettings(t, plugin.Options{"profile": "lab"}, map[string]string{"token": "shared-token"})
	t.Setenv("DWAVE_API_TOKEN", "exported")
	t.Setenv("DWAVE_API_ENDPOINT", "http://localhost/")
	checkSettings(t, nil, map[string]string{"token": "exported", "endpoint": "http://localhost/", "region": ""})
	checkSettings(t, plugin.Options{"region": "na-east-1"}, map[string]string{"endpoint": "", "region": "na-east-1"})
}

func TestTheUsersFileOverridesTheSystemsAndTheFoldersIsIgnored(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the XDG folders are those of Linux")
	}
	above := func(path string) string { return filepath.Dir(filepath.Dir(path)) }
	t.Setenv("XDG_CONFIG_DIRS", above(useConf(t, "[defaults]\ntoken = system\nregion = system")))
	t.Setenv("XDG_CONFIG_HOME", above(useConf(t, "[defaults]\ntoken = user")))
	t.Chdir(filepath.Dir(useConf(t, "[defaults]\nendpoint = http://localhost/")))
	t.Setenv("DWAVE_CONFIG_FILE", "")
	checkSettings(t, nil, map[string]string{"token": "user", "region": "system", "endpoint": ""})
}

func TestMistakesAreNamedWithoutTheToken(t *testing.T) {
	for content, want := range map[string]string{"[lab]\nshared-token": "dwave.conf has a line that is neither", userConf: `no profile "moon"`} {
		useConf(t, content)
		if _, err := loadSettings(plugin.Options{"profile": "moon"}); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "shared-token") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
