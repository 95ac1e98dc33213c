package dwave

import (
	"cmp"
	"context"
	"crypto/md5"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/remote"
)

// partBytes is the size that the service demands of every part of an upload but the last.
const partBytes = 5 << 20

// hybrid is a solver of binary quadratic models.
type hybrid struct {
	// MinimumTimes holds pairs of variables and seconds.
	MinimumTimes [][2]float64 `json:"minimum_time_limit"`
	MaximumHours float64      `json:"maximum_time_limit_hrs"`
	MaxVariables float64      `json:"maximum_number_of_variables"`
	MaxBiases    float64      `json:"maximum_number_of_biases"`

	timeLimit time.Duration
}

func newHybrid(properties []byte, options plugin.Options) (machine, error) {
	h := &hybrid{MaxVariables: 1e6, MaxBiases: 2e8, timeLimit: options.Duration("time_limit")}
	if err := json.Unmarshal(properties, h); err != nil {
		return nil, fmt.Errorf("its description is malformed: %w", err)
	}
	if h.MaximumHours > 0 && h.timeLimit.Hours() > h.MaximumHours {
		return nil, fmt.Errorf("time_limit must be at most %v hours", h.MaximumHours)
	}
	return h, nil
}

// maxBits solves n(n+1)/2 ≤ MaxBiases.
func (h *hybrid) maxBits() int { return int(min(h.MaxVariables, (math.Sqrt(8*h.MaxBiases+1)-1)/2)) }

func (h *hybrid) prepare(objective *qubo.QUBO) (task, error) {
	var sizes, times []float64
	for _, point := range h.MinimumTimes {
		sizes, times = append(sizes, point[0]), append(times, point[1])
	}
	minimum := time.Duration(math.Ceil(1000*interpolate(float64(objective.Bits), sizes, times))) * time.Millisecond
	limit := cmp.Or(max(h.timeLimit, minimum), 3*time.Second)
	t := task{
		problemType: "bqm",
		parameters:  map[string]any{"time_limit": limit.Seconds()},
		estimate:    limit,
		read:        func(answer []byte) (plugin.QUBOSolution, error) { return readSampleSet(answer, objective.Bits) },
		data: func(ctx context.Context, client *remote.Client) (any, error) {
			id, err := upload(ctx, client, bqmFile(objective))
			if err != nil {
				return nil, fmt.Errorf("upload the model: %w", err)
			}
			return map[string]string{"format": "ref", "data": id}, nil
		},
	}
	if h.timeLimit > 0 && h.timeLimit < minimum {
		t.warnings = []string{fmt.Sprintf("time_limit is below the solver's minimum, so a job takes %v", minimum)}
	}
	return t, nil
}

// upload sends a file in parts, and returns its id. That costs nothing, so every step may be repeated.
func upload(ctx context.Context, client *remote.Client, file []byte) (string, error) {
	reply, err := client.Do(ctx, remote.Request{Method: http.MethodPost, Path: "bqm/multipart", Body: fmt.Appendf(nil, `{"size":%d}`, len(file))})
	if err != nil {
		return "", err
	}
	var started struct{ ID string }
	if json.Unmarshal(reply, &started) != nil || started.ID == "" {
		return "", errors.New("the reply has no id")
	}
	path := "bqm/multipart/" + url.PathEscape(started.ID)
	var digests []byte
	for i, part := range slices.Collect(slices.Chunk(file, partBytes)) {
		digest := md5.Sum(part)
		digests = append(digests, digest[:]...)
		if _, err := client.Do(ctx, remote.Request{
			Method: http.MethodPut, Path: fmt.Sprintf("%s/part/%d", path, i+1), Body: part, Timeout: client.Timeout,
			Header: http.Header{"Content-Type": {"application/octet-stream"}, "Content-Md5": {base64.StdEncoding.EncodeToString(digest[:])}},
		}); err != nil {
			return "", err
		}
	}
	checksum := md5.Sum(digests)
	_, err = client.Do(ctx, remote.Request{
		Method: http.MethodPost, Path: path + "/combine", Body: fmt.Appendf(nil, `{"checksum":%q}`, hex.EncodeToString(checksum[:])),
	})
	return started.ID, err
}
