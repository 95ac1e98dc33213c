package grpc

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/text"
)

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
