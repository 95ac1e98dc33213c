package host

import (
	"context"

	"github.com/kernel-qa/kqa/framework/internal/wire"
	"github.com/kernel-qa/kqa/framework/plugin"
	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
	"github.com/kernel-qa/kqa/framework/qubo"
)

type encoder struct{ *supervisor }

func (e *encoder) Encode(ctx context.Context, levels int) (*qubo.Codebook, error) {
	var response *kqav1.EncodeResponse
	err := e.call(ctx, func(p *process) (err error) {
		response, err = kqav1.NewEncoderServiceClient(p.conn).Encode(ctx, &kqav1.EncodeRequest{Levels: uint32(levels)})
		return err
	})
	if err != nil {
		return nil, err
	}
	return wire.DecodeCodebook(response.GetCodebook())
}

func (e *encoder) Decode(ctx context.Context, levels int, words [][]bool) ([]plugin.Decoded, error) {
	request := &kqav1.DecodeRequest{Levels: uint32(levels), Words: wire.Map(words, wire.PackBits)}
	var response *kqav1.DecodeResponse
	err := e.call(ctx, func(p *process) (err error) {
		response, err = kqav1.NewEncoderServiceClient(p.conn).Decode(ctx, request)
		return err
	})
	return wire.Map(response.GetDecoded(), func(word *kqav1.Decoded) plugin.Decoded {
		return plugin.Decoded{Level: int(word.GetLevel()), Valid: word.GetValid()}
	}), err
}
