package main

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"io"
	"maps"
	"math/big"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/plugin/plugintest"
	"github.com/kernel-qa/kqa/framework/space"
	grpcevaluator "github.com/kernel-qa/kqa/plugins/evaluators/grpc"
)

var serverKinds = []string{"command", "python", "node"}

// standingServer is an acts evaluator that runs as a server, in a folder of its own.
type standingServer struct {
	*studyFolder
	process *exec.Cmd
	address string
}

func serverCommand(t *testing.T, kind, token string, flags ...string) *exec.Cmd {
	var arguments []string
	if kind == "command" {
		arguments = append(append([]string{"kqa", "serve"}, flags...), "--", "sh", inCheckout("cmd/kqa/testdata/evaluators/acts.sh"), "{{trial}}", "{{act}}", "{{x}}")
	} else {
		arguments = append(sdkCommand(t, kind), flags...)
	}
	command := exec.Command(arguments[0], arguments[1:]...)
	command.Env = append(command.Environ(), "KQA_TOKEN="+token, "GORACE=atexit_sleep_ms=0")
	return command
}

func startServer(t *testing.T, kind, token string, flags ...string) *standingServer {
	return listen(newStudyFolder(t, ""), serverCommand(t, kind, token, append(flags, "--listen", "127.0.0.1:0")...))
}

func listen(f *studyFolder, process *exec.Cmd) *standingServer {
	s := &standingServer{studyFolder: f, process: process}
	log, err := os.Create(filepath.Join(f.path, "log"))
	if err != nil {
		f.Fatal(err)
	}
	defer log.Close()
	process.Dir, process.Stdout, process.Stderr = f.path, log, log
	if err := process.Start(); err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() {
		_ = process.Process.Signal(syscall.SIGTERM)
		_ = process.Wait()
	})
	f.await("the server", func() bool {
		printed, _ := os.ReadFile(log.Name())
		if found := regexp.MustCompile(`listening on (\S+)\n`).FindSubmatch(printed); found != nil {
			s.address = string(found[1])
		} else if hasEnded(process.Process.Pid) {
			f.Fatalf("the server ended:\n%s", printed)
		}
		return s.address != ""
	})
	return s
}

func grpcBlock(addresses ...string) string {
	return `evaluator "grpc" { addresses = ` + hclList(addresses) + ` }`
}

// client returns a function that evaluates one act on the server.
func (s *standingServer) client(options plugin.Options) func(ctx context.Context, act string) (plugin.Evaluation, error) {
	evaluator := grpcevaluator.New()
	s.Cleanup(func() { _ = evaluator.(io.Closer).Close() })
	options["addresses"] = []string{s.address}
	if err := evaluator.Configure(s.Context(), plugin.Config{Options: evaluator.Describe().WithDefaults(options)}); err != nil {
		s.Fatal(err)
	}
	return func(ctx context.Context, act string) (plugin.Evaluation, error) {
		return evaluator.Evaluate(ctx, plugin.Trial{Number: 1, Attempt: 1, Variables: space.Values{"act": act, "x": []int64{1, 2}}})
	}
}

func TestSDKAsServer(t *testing.T) {
	t.Parallel()
	forEach(t, sdks, func(t *testing.T, language string) {
		server := startServer(t, language, "")
		checkActs(t, grpcBlock(server.address))
		plugintest.Run(t, func() plugin.Plugin { return grpcevaluator.New() }, plugintest.Config{Options: plugin.Options{"addresses": []string{server.address}}})
	})
}

func TestKillingOneOfThreeServersLosesNothing(t *testing.T) {
	t.Parallel()
	var servers []*standingServer
	var addresses []string
	for _, kind := range serverKinds {
		servers = append(servers, startServer(t, kind, "", "--parallel", "32"))
		addresses = append(addresses, servers[len(servers)-1].address)
	}
	f := newStudyFolder(t, actsStudy("budget = 40, parallel = 32", []string{"wait"}, grpcBlock(addresses...)))
	run := f.start("run")
	f.awaitIn(run, "32 trials in flight", func() bool {
		return len(servers[0].pidsIn("started-*"))+len(servers[1].pidsIn("started-*"))+len(servers[2].pidsIn("started-*")) == 32
	})
	victim := servers[0]
	for _, server := range servers {
		if len(server.pidsIn("started-*")) > len(victim.pidsIn("started-*")) {
			victim = server
		}
	}
	lost := victim.pidsIn("started-*")
	_ = victim.process.Process.Kill()
	f.awaitEnd(lost)
	for _, server := range servers {
		server.write("go-on", "")
	}
	f.finish(run, 0)
	retried := 0
	for _, trial := range f.checkAllComplete(40) {
		retried += trial.Attempt - 1
	}
	if retried != len(lost) {
		t.Errorf("%d trials were tried again, but the server had %d", retried, len(lost))
	}
}

func TestAServerEndsTheTreeOfATrialThatIsOver(t *testing.T) {
	t.Parallel()
	forEach(t, serverKinds, func(t *testing.T, kind string) {
		server := startServer(t, kind, "", "--parallel", "1")
		evaluate := server.client(plugin.Options{})
		hang := func(end func(cancel func())) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			server.write("hanging", "")
			go func() { _, _ = evaluate(ctx, "hang") }()
			server.await("the trial", func() bool { return len(server.pidsIn("hanging")) == 2 })
			end(cancel)
			server.awaitEnd(server.pidsIn("hanging"))
		}
		hang(func(cancel func()) {
			brief, stop := context.WithTimeout(t.Context(), 100*time.Millisecond)
			defer stop()
			if _, err := evaluate(brief, "plain"); err == nil || !strings.Contains(err.Error(), "timed out") {
				t.Errorf("a trial beyond --parallel: %v", err)
			}
			cancel()
		})

		if _, err := evaluate(t.Context(), "plain"); err != nil {
			t.Fatal(err)
		}
		limited, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		_, err := evaluate(limited, "hang")
		failure, failed := errors.AsType[*plugin.Failure](err)
		if !failed || failure.Transient || !strings.Contains(failure.Message, "timed out") || !strings.Contains(failure.Output, "acting hang") {
			t.Errorf("a time-out gave %#v", err)
		}
		server.awaitEnd(server.pidsIn("hanging"))

		hang(func(func()) { _ = server.process.Process.Kill() })
	})
}

// writeCertificates writes NAME-ca.pem, and NAME.pem with NAME.key for a loopback server or a client.
func writeCertificates(f *studyFolder, name string) {
	check := func(err error) {
		if err != nil {
			f.Fatal(err)
		}
	}
	write := func(file, kind string, der []byte, err error) {
		check(err)
		f.write(file, string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
	}
	authorityKey, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(err)
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(err)
	authority := &x509.Certificate{
		SerialNumber: big.NewInt(1), Subject: pkix.Name{CommonName: name + " authority"}, NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}
	leaf := &x509.Certificate{
		SerialNumber: big.NewInt(2), Subject: pkix.Name{CommonName: name}, NotBefore: authority.NotBefore, NotAfter: authority.NotAfter,
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}
	der, err := x509.CreateCertificate(rand.Reader, authority, authority, authorityKey.Public(), authorityKey)
	write(name+"-ca.pem", "CERTIFICATE", der, err)
	der, err = x509.CreateCertificate(rand.Reader, leaf, authority, key.Public(), authorityKey)
	write(name+".pem", "CERTIFICATE", der, err)
	der, err = x509.MarshalPKCS8PrivateKey(key)
	write(name+".key", "PRIVATE KEY", der, err)
}

func TestAWrongTokenOrCertificateIsRefused(t *testing.T) {
	t.Parallel()
	keys := newStudyFolder(t, "")
	writeCertificates(keys, "lab")
	writeCertificates(keys, "other")
	keys.write("token", "sesame\r\n")
	keys.write("wrong-token", "barley")
	at := func(name string) string { return filepath.Join(keys.path, name) }
	right := plugin.Options{"token_file": at("token"), "tls_ca": at("lab-ca.pem"), "tls_cert": at("lab.pem"), "tls_key": at("lab.key")}

	forEach(t, serverKinds, func(t *testing.T, kind string) {
		server := startServer(t, kind, "sesame", "--tls-cert", at("lab.pem"), "--tls-key", at("lab.key"), "--tls-client-ca", at("lab-ca.pem"))
		evaluation, err := server.client(maps.Clone(right))(t.Context(), "plain")
		if hasToken, found := evaluation.Results["has_token"]; err != nil || !found || hasToken != 0 {
			t.Errorf("with the right credentials: %v, %v", evaluation, err)
		}
		for _, test := range []struct {
			change plugin.Options
			want   string
		}{
			{plugin.Options{"token_file": at("wrong-token")}, "refused the token"},
			{plugin.Options{"token_file": nil}, "refused the token"},
			{plugin.Options{"tls_ca": at("other-ca.pem")}, "tls_ca must be"},
			{plugin.Options{"tls_server_name": "other"}, "tls_server_name must be"},
			{plugin.Options{"tls_cert": at("other.pem"), "tls_key": at("other.key")}, "tls_cert"},
			{plugin.Options{"tls_cert": nil, "tls_key": nil}, "tls_cert"},
			{plugin.Options{"tls_cert": nil, "tls_key": nil, "tls_ca": nil}, "TLS"},
		} {
			options := maps.Clone(right)
			maps.Copy(options, test.change)
			options["reconnect_timeout"] = time.Duration(0)
			if _, err := server.client(options)(t.Context(), "wait"); err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("with %v: got %v, want %s", test.change, err, test.want)
			}
		}
		if started := server.pidsIn("started-*"); len(started) > 0 {
			t.Error("a refused trial was evaluated")
		}
	})
}

func TestAServerThatWouldBeOpenByMistakeDoesNotStart(t *testing.T) {
	t.Parallel()
	forEach(t, serverKinds, func(t *testing.T, kind string) {
		for want, flags := range map[string][]string{
			"could run evaluations: set KQA_TOKEN": {"--listen", ":0"},
			"unknown flag":                         {"--listen", "127.0.0.1:0", "--tls-ca", "ca.pem"},
		} {
			command := serverCommand(t, kind, "", flags...)
			stillServing := time.AfterFunc(time.Minute, func() { _ = command.Process.Kill() })
			if printed, err := command.CombinedOutput(); err == nil || !strings.Contains(string(printed), want) {
				t.Errorf("%v: %v\n%s", flags, err, printed)
			}
			stillServing.Stop()
		}
	})
}

func TestAServedStudyTakesOnlyItsOwnValues(t *testing.T) {
	t.Parallel()
	f := newStudyFolder(t, actsStudy("budget = 1", []string{"plain"}, `evaluator "command" {
  command         = ["echo", "sum", "{{x[1]}}", "{{act}}"]
  result_patterns = { value = "sum" }
}`))
	evaluate := listen(f, exec.Command("kqa", "serve", "study.hcl", "--listen", "127.0.0.1:0")).client(plugin.Options{})
	if evaluation, err := evaluate(t.Context(), "plain"); err != nil || evaluation.Results["value"] != 2 {
		t.Errorf("got %v, %v", evaluation, err)
	}
	if _, err := evaluate(t.Context(), "--other"); err == nil || !strings.Contains(err.Error(), "does not fit the server's study file: act") {
		t.Errorf("got %v", err)
	}
}
