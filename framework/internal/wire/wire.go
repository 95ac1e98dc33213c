// Package wire holds what both ends of a plugin connection share: the handshake, and the conversions
// of everything that travels in both directions. Decoders check shapes and indices, so what they return is safe to use.
package wire

import (
	"context"
	"errors"
	"math"
	"strings"

	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// Handshake tells a plugin that kqa started it, and names the version of the protocol.
var Handshake = goplugin.HandshakeConfig{ProtocolVersion: 1, MagicCookieKey: "KQA_PLUGIN", MagicCookieValue: "kqa.v1"}

// Fixed flow-control windows spare each call the pings with which gRPC would estimate the bandwidth.
const (
	windowSize = 16 << 20
	bufferSize = 256 << 10
)

// ServerOptions suit a plugin's server.
func ServerOptions() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.MaxRecvMsgSize(math.MaxInt32), grpc.NumStreamWorkers(4),
		grpc.StaticStreamWindowSize(windowSize), grpc.StaticConnWindowSize(windowSize),
		grpc.ReadBufferSize(bufferSize), grpc.WriteBufferSize(bufferSize),
	}
}

// DialOptions suit the host's connection to a plugin.
func DialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithAuthority("localhost"), grpc.WithIdleTimeout(0),
		grpc.WithStaticStreamWindowSize(windowSize), grpc.WithStaticConnWindowSize(windowSize),
		grpc.WithReadBufferSize(bufferSize), grpc.WithWriteBufferSize(bufferSize),
	}
}

// Plugins is the set that go-plugin wants. A server passes the call that registers its services, a client nil.
func Plugins(register func(*grpc.Server)) goplugin.PluginSet {
	return goplugin.PluginSet{"kqa": &services{register: register}}
}

type services struct {
	goplugin.NetRPCUnsupportedPlugin
	register func(*grpc.Server)
}

func (s *services) GRPCServer(_ *goplugin.GRPCBroker, server *grpc.Server) error {
	s.register(server)
	return nil
}

func (*services) GRPCClient(_ context.Context, _ *goplugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return conn, nil
}

// Text makes any bytes fit a protobuf string, which must be UTF-8.
func Text(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

// Map converts each element of a list.
func Map[From, To any](list []From, convert func(From) To) []To {
	if len(list) == 0 {
		return nil
	}
	converted := make([]To, len(list))
	for i, element := range list {
		converted[i] = convert(element)
	}
	return converted
}

// TryMap converts each element of a list, and stops at the first error.
func TryMap[From, To any](list []From, convert func(From) (To, error)) ([]To, error) {
	if len(list) == 0 {
		return nil, nil
	}
	converted := make([]To, len(list))
	for i, element := range list {
		var err error
		if converted[i], err = convert(element); err != nil {
			return nil, err
		}
	}
	return converted, nil
}

// WithoutDeadline returns a context that ends when ctx is cancelled, but not when it expires.
func WithoutDeadline(ctx context.Context) (context.Context, context.CancelFunc) {
	unlimited, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		if errors.Is(ctx.Err(), context.Canceled) {
			cancel()
		}
	})
	return unlimited, func() {
		stop()
		cancel()
	}
}
