package grpc

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	_ "google.golang.org/grpc/balancer/leastrequest" // named in serviceConfig
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	_ "google.golang.org/grpc/health" // named in serviceConfig
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/resolver"
	"google.golang.org/grpc/resolver/manual"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/text"
)

// Trials are long and uneven, so each goes to the healthy server with the fewest in flight, not to the next in turn.
const serviceConfig = `{
	"loadBalancingConfig": [{"least_request_experimental": {"choiceCount": 10}}],
	"healthCheckConfig": {"serviceName": ""}
}`

// newConnection uses no network: gRPC connects on the first call.
func newConnection(config plugin.Config) (*grpc.ClientConn, error) {
	endpoints, err := parseAddresses(config.Options.Strings("addresses"), config.Options.String("tls_server_name"))
	if err != nil {
		return nil, &plugin.OptionError{Option: "addresses", Message: err.Error()}
	}
	security, err := transportCredentials(config)
	if err != nil {
		return nil, err
	}
	servers := manual.NewBuilderWithScheme("kqa")
	servers.InitialState(resolver.State{Endpoints: endpoints})
	redial := backoff.DefaultConfig
	redial.BaseDelay, redial.MaxDelay = 100*time.Millisecond, 3*time.Second
	return grpc.NewClient("kqa:///evaluators",
		grpc.WithResolvers(servers),
		grpc.WithDefaultServiceConfig(serviceConfig),
		grpc.WithTransportCredentials(security),
		grpc.WithNoProxy(),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: redial, MinConnectTimeout: firstContact}),
		// A machine that loses power closes no connection: only a ping finds out.
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 30 * time.Second, Timeout: 30 * time.Second}),
	)
}

func parseAddresses(addresses []string, serverName string) ([]resolver.Endpoint, error) {
	if len(addresses) == 0 {
		return nil, errors.New(`needs at least one server, as in ["lab-pc:7070"]`)
	}
	var endpoints []resolver.Endpoint
	for _, address := range addresses {
		host, port, err := net.SplitHostPort(address)
		if number, _ := strconv.ParseUint(port, 10, 32); err != nil || host == "" || number < 1 || number > 65535 || strings.ContainsAny(host, " /,") {
			return nil, fmt.Errorf(`%q is not host:port, as in "lab-pc:7070"`, address)
		}
		endpoints = append(endpoints, resolver.Endpoint{Addresses: []resolver.Address{{Addr: address, ServerName: cmp.Or(serverName, address)}}})
	}
	return endpoints, nil
}

func transportCredentials(config plugin.Config) (credentials.TransportCredentials, error) {
	options := config.Options
	implied := options.Has("tls_ca") || options.Has("tls_cert") || options.Has("tls_key") || options.Has("tls_server_name")
	switch {
	case !implied && !options.Bool("tls"):
		return insecure.NewCredentials(), nil
	case options.Has("tls") && !options.Bool("tls"):
		return nil, &plugin.OptionError{Option: "tls", Message: "is false, but other tls options are set"}
	case options.Has("tls_cert") != options.Has("tls_key"):
		return nil, &plugin.OptionError{Option: "tls_cert", Message: "mutual TLS needs both tls_cert and tls_key"}
	}
	files := map[string][]byte{}
	for _, option := range []string{"tls_ca", "tls_cert", "tls_key"} {
		if options.Has(option) {
			content, err := readFile(config, option)
			if err != nil {
				return nil, err
			}
			files[option] = []byte(content)
		}
	}
	settings := &tls.Config{MinVersion: tls.VersionTLS12}
	if options.Has("tls_ca") {
		settings.RootCAs = x509.NewCertPool()
		if !settings.RootCAs.AppendCertsFromPEM(files["tls_ca"]) {
			return nil, &plugin.OptionError{Option: "tls_ca", Message: options.String("tls_ca") + " holds no certificate in PEM form"}
		}
	}
	if options.Has("tls_cert") {
		certificate, err := tls.X509KeyPair(files["tls_cert"], files["tls_key"])
		if err != nil {
			return nil, &plugin.OptionError{Option: "tls_cert", Message: fmt.Sprintf("is not a certificate for tls_key: %v", err)}
		}
		settings.Certificates = []tls.Certificate{certificate}
	}
	return credentials.NewTLS(settings), nil
}

func readToken(config plugin.Config) (token string, err error) {
	token, source := os.Getenv(tokenVariable), tokenVariable
	if config.Options.Has("token_file") {
		source = config.Options.String("token_file")
		if token, err = readFile(config, "token_file"); err != nil {
			return "", err
		}
	}
	token = strings.TrimSpace(token)
	if strings.ContainsFunc(token, func(r rune) bool { return r < ' ' || r > '~' }) {
		return "", fmt.Errorf("the token in %s must be one line of ASCII", source)
	}
	return token, nil
}

// readFile returns the text of the file that an option names.
func readFile(config plugin.Config, option string) (content string, err error) {
	path := config.Options.String(option)
	if !filepath.IsAbs(path) {
		path = filepath.Join(config.Directory, path)
	}
	data, err := os.ReadFile(path)
	if err == nil {
		content, _, err = text.Decode(data)
	}
	if err != nil {
		return "", &plugin.OptionError{Option: option, Message: err.Error()}
	}
	return content, nil
}
