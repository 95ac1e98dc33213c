package plugin

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

const defaultAddress = "127.0.0.1:7070"

// Server offers an evaluator to the studies that name its address in an evaluator "grpc" block.
// Beyond loopback it needs Token or ClientCAFile, or else Insecure.
type Server struct {
	// Address is host:port, by default 127.0.0.1:7070.
	Address string
	// Token, if set, is what clients must send.
	Token string
	// CertFile and KeyFile turn on TLS. With ClientCAFile, clients need a certificate that it signed.
	CertFile, KeyFile, ClientCAFile string
	// Insecure allows any address without credentials.
	Insecure bool
	// Listening, if set, is told the address once the server accepts calls.
	Listening func(net.Addr)
}

// Serve serves an evaluator that is already configured, until ctx ends. Clients can neither configure nor close it.
func (s Server) Serve(ctx context.Context, evaluator Evaluator) error {
	options := []grpc.ServerOption{
		grpc.UnaryInterceptor(s.authorize), grpc.MaxRecvMsgSize(64 << 20),
		// Pings find a peer that vanished during a long trial.
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: time.Minute}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}),
	}
	if s.CertFile != "" || s.KeyFile != "" || s.ClientCAFile != "" {
		config, err := s.tlsConfig()
		if err != nil {
			return err
		}
		options = append(options, grpc.Creds(credentials.NewTLS(config)))
	}
	listener, err := s.listen()
	if err != nil {
		return err
	}
	server, served, checks := grpc.NewServer(options...), &service{plugin: evaluator, standing: true}, health.NewServer()
	checks.SetServingStatus("plugin", grpc_health_v1.HealthCheckResponse_SERVING)
	grpc_health_v1.RegisterHealthServer(server, checks)
	register(server, served)
	defer context.AfterFunc(ctx, server.Stop)()
	if s.Listening != nil {
		s.Listening(listener.Addr())
	}
	if err := server.Serve(listener); ctx.Err() == nil {
		return err
	}
	served.awaitCalls()
	return nil
}

func (s Server) listen() (net.Listener, error) {
	address, err := net.ResolveTCPAddr("tcp", cmp.Or(s.Address, defaultAddress))
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %q: %w; write it like %s", s.Address, err, defaultAddress)
	}
	if !address.IP.IsLoopback() && s.Token == "" && s.ClientCAFile == "" && !s.Insecure {
		return nil, fmt.Errorf("anyone who reaches %s could run evaluations: set KQA_TOKEN, or use --tls-client-ca, or allow it with --insecure", s.Address)
	}
	return net.ListenTCP("tcp", address)
}

func (s Server) tlsConfig() (*tls.Config, error) {
	if s.CertFile == "" || s.KeyFile == "" {
		return nil, errors.New("TLS needs both --tls-cert and --tls-key")
	}
	certificate, err := tls.LoadX509KeyPair(s.CertFile, s.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("cannot load the certificate %s with the key %s: %w", s.CertFile, s.KeyFile, err)
	}
	config := &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	if s.ClientCAFile == "" {
		return config, nil
	}
	authorities, err := os.ReadFile(s.ClientCAFile)
	if err != nil {
		return nil, err
	}
	config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
	if !config.ClientCAs.AppendCertsFromPEM(authorities) {
		return nil, fmt.Errorf("%s holds no certificate in PEM form", s.ClientCAFile)
	}
	return config, nil
}

// authorize checks the token of each call but a health check. It compares hashes, so that time does not betray the length.
func (s Server) authorize(ctx context.Context, request any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	if s.Token == "" || info.FullMethod == grpc_health_v1.Health_Check_FullMethodName {
		return handler(ctx, request)
	}
	want := sha256.Sum256([]byte("Bearer " + s.Token))
	for _, header := range metadata.ValueFromIncomingContext(ctx, "authorization") {
		if got := sha256.Sum256([]byte(header)); subtle.ConstantTimeCompare(got[:], want[:]) == 1 {
			return handler(ctx, request)
		}
	}
	return nil, status.Error(codes.Unauthenticated, "the token is wrong or missing")
}
