package loopback

import (
	"bytes"
	"crypto/md5"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"github.com/kernel-qa/kqa/framework/qubo"
)

const (
	partBytes  = 5 << 20
	hybridRuns = 16
	// hybridWork bounds the entries visited in one sweep of all runs, so that a large model gets fewer runs.
	hybridWork = 200000
)

type upload struct {
	size  int
	parts map[int][]byte
	file  []byte
}

func (s *Server) upload(id string) *upload {
	if i, err := strconv.Atoi(id); err == nil && i >= 0 && i < len(s.uploads) {
		return s.uploads[i]
	}
	return nil
}

func (s *Server) routeUploads() {
	s.route("POST /sapi/bqm/multipart", "", func(c *call) any {
		var request struct{ Size int }
		if json.Unmarshal(c.body, &request) != nil || request.Size <= 0 {
			return badRequest("an upload needs a size")
		}
		s.uploads = append(s.uploads, &upload{size: request.Size, parts: map[int][]byte{}})
		return map[string]string{"id": strconv.Itoa(len(s.uploads) - 1)}
	})
	route := func(pattern string, step Step, handle func(*upload, *call) any) {
		s.route(pattern, step, func(c *call) any {
			if u := s.upload(c.PathValue("id")); u != nil {
				return handle(u, c)
			}
			return refusal{http.StatusNotFound, "no such upload"}
		})
	}
	route("PUT /sapi/bqm/multipart/{id}/part/{part}", Upload, (*upload).put)
	route("GET /sapi/bqm/multipart/{id}/status", "", (*upload).status)
	route("POST /sapi/bqm/multipart/{id}/combine", "", (*upload).combine)
}

func (u *upload) put(c *call) any {
	part, _ := strconv.Atoi(c.PathValue("part"))
	digest := md5.Sum(c.body)
	if part < 1 || len(c.body) != min(partBytes, u.size-(part-1)*partBytes) || c.Header.Get("Content-Md5") != base64.StdEncoding.EncodeToString(digest[:]) {
		return badRequest("part %d has the wrong size or checksum", part)
	}
	u.parts[part] = c.body
	return struct{}{}
}

func (u *upload) status(*call) any {
	if u.file != nil {
		return map[string]any{"status": "UPLOAD_COMPLETED", "parts": []any{}}
	}
	parts := []any{}
	for part, data := range u.parts {
		parts = append(parts, map[string]any{"part_number": part, "checksum": fmt.Sprintf("%x", md5.Sum(data))})
	}
	return map[string]any{"status": "UPLOAD_IN_PROGRESS", "parts": parts}
}

func (u *upload) combine(c *call) any {
	var file, digests []byte
	for part := 1; part <= len(u.parts); part++ {
		digest := md5.Sum(u.parts[part])
		file, digests = append(file, u.parts[part]...), append(digests, digest[:]...)
	}
	var request struct{ Checksum string }
	if json.Unmarshal(c.body, &request) != nil || len(file) != u.size || request.Checksum != fmt.Sprintf("%x", md5.Sum(digests)) {
		return badRequest("the parts do not match the size or the checksum")
	}
	u.file = file
	return struct{}{}
}

// readBQM reads dimod's file format 2.0, for binary variables without labels.
func readBQM(job *Job, u *upload) error {
	if u == nil || len(u.file) < 14 || !bytes.HasPrefix(u.file, []byte("DIMODBQM\x02\x00")) {
		return errors.New("no binary quadratic model was uploaded")
	}
	if number(job.Parameters, "time_limit", 0) < minimumHybridSeconds {
		return errors.New("time_limit is below the minimum")
	}
	var header struct {
		Shape          [2]int
		Dtype, Vartype string
	}
	end := min(14+int(binary.LittleEndian.Uint32(u.file[10:])), len(u.file))
	err := json.Unmarshal(u.file[14:end], &header)
	bits, records, body := header.Shape[0], 2*header.Shape[1], u.file[end:]
	if err != nil || header.Dtype != "float64" || header.Vartype != "BINARY" || bits < 1 || records < 0 || len(body) != 8+12*(bits+records) {
		return errors.New("the model must be BINARY, in float64 and without labels")
	}
	record := func(i int) (int, float64) {
		return int(binary.LittleEndian.Uint32(body[8+12*i:])), floatAt(body, 12+12*i)
	}
	job.File, job.Objective = u.file, &qubo.QUBO{Bits: bits, Constant: floatAt(body, 0)}
	for bit := range bits {
		first, bias := record(bit)
		job.Objective.Entries = append(job.Objective.Entries, qubo.Entry{I: int32(bit), J: int32(bit), Weight: bias})
		next := records
		if bit+1 < bits {
			next, _ = record(bit + 1)
		}
		for i := first; i < min(next, records); i++ {
			if other, bias := record(bits + i); other > bit && other < bits {
				job.Objective.Entries = append(job.Objective.Entries, qubo.Entry{I: int32(bit), J: int32(other), Weight: bias})
			}
		}
	}
	return nil
}

// hybridAnswer returns one packed sample. Its columns are in reverse, so that a client has to read their labels.
func hybridAnswer(job *Job) map[string]any {
	annealer := newAnnealer(job.Objective, nil)
	best := annealer.sample(dwaveSweeps)
	for range min(hybridRuns, hybridWork/len(job.Objective.Entries)) {
		if bits := annealer.sample(dwaveSweeps); job.Objective.Energy(bits) < job.Objective.Energy(best) {
			best = bits
		}
	}
	var labels []int
	words := make([]uint32, (len(best)+31)/32)
	for bit, value := range slices.Backward(best) {
		if value {
			words[len(labels)/32] |= 1 << (len(labels) % 32)
		}
		labels = append(labels, bit)
	}
	array := func(data any, dataType string, shape ...int) map[string]any {
		return map[string]any{"type": "array", "data": data, "data_type": dataType, "shape": shape, "use_bytes": false}
	}
	return map[string]any{"format": "bq", "data": map[string]any{
		"type": "SampleSet", "version": map[string]string{"sampleset_schema": "3.2.0"}, "num_variables": len(best), "num_rows": 1,
		"variable_type": "BINARY", "sample_type": "int8", "sample_packed": true, "variable_labels": labels,
		"sample_data": array([][]uint32{words}, "uint32", 1, len(words)),
		"vectors":     map[string]any{"energy": array([]float64{job.Objective.Energy(best)}, "float64", 1), "num_occurrences": array([]int{1}, "int64", 1)},
		"info":        map[string]float64{"charge_time": 1e6 * number(job.Parameters, "time_limit", 0)},
	}}
}
