package wire

import (
	"math/bits"
	"sync"

	"google.golang.org/grpc/experimental"
)

func init() { experimental.SetDefaultBufferPool(&bufferPool{}) }

// bufferPool has a tier for each power of two. gRPC's own pool clears a whole MiB for any message above 32 KiB,
// although every user of a buffer overwrites it.
type bufferPool [bits.UintSize]sync.Pool

func (p *bufferPool) Get(length int) *[]byte {
	tier := bits.Len(uint(max(length, 1) - 1))
	if buffer, found := p[tier].Get().(*[]byte); found {
		*buffer = (*buffer)[:length]
		return buffer
	}
	return new(make([]byte, length, 1<<tier))
}

func (p *bufferPool) Put(buffer *[]byte) {
	if size := cap(*buffer); size > 0 {
		p[bits.Len(uint(size))-1].Put(buffer)
	}
}

// ballast counts as live heap but is never touched, so it takes no memory itself.
var ballast []byte

// RaiseHeapFloor lets a process that passes models on gather 12 MiB more garbage between collections.
// Its heap is so small that it would otherwise collect every few messages.
func RaiseHeapFloor() {
	if ballast == nil {
		ballast = make([]byte, 12<<20)
	}
}
