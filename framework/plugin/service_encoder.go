package plugin

import (
	"context"
	"errors"

	"github.com/kernel-qa/kqa/framework/internal/wire"
	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
)

type encoderService struct {
	kqav1.UnimplementedEncoderServiceServer
	encoder Encoder
}

func (s *encoderService) Encode(ctx context.Context, request *kqav1.EncodeRequest) (*kqav1.EncodeResponse, error) {
	codebook, err := s.encoder.Encode(ctx, int(request.GetLevels()))
	if err != nil {
		return nil, ownError(err)
	}
	if codebook == nil {
		return nil, errors.New("the codebook is nil")
	}
	return &kqav1.EncodeResponse{Codebook: wire.EncodeCodebook(codebook)}, nil
}

func (s *encoderService) Decode(ctx context.Context, request *kqav1.DecodeRequest) (*kqav1.DecodeResponse, error) {
	decoded, err := s.encoder.Decode(ctx, int(request.GetLevels()), wire.Map(request.GetWords(), wire.UnpackBits))
	return &kqav1.DecodeResponse{Decoded: wire.Map(decoded, func(word Decoded) *kqav1.Decoded {
		return &kqav1.Decoded{Level: uint32(word.Level), Valid: word.Valid}
	})}, ownError(err)
}
