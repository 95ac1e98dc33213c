package wire

import (
	"encoding/binary"
	"fmt"
	"unsafe"

	"github.com/kernel-qa/kqa/framework/qubo"
)

// record is a type whose memory, on a little-endian machine, is its packed form.
type record interface {
	uint16 | float64 | qubo.Entry | qubo.Coupling
}

func init() {
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		panic("kqa needs a little-endian processor")
	}
}

func sizeOf[T record]() int {
	var zero T
	return int(unsafe.Sizeof(zero))
}

// Pack returns the packed form of a list, which shares its memory.
func Pack[T record](list []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(list))), len(list)*sizeOf[T]())
}

// Unpack inverts [Pack]. The list takes over the bytes if they are aligned.
func Unpack[T record](packed []byte) ([]T, error) {
	size := sizeOf[T]()
	if len(packed)%size != 0 {
		return nil, fmt.Errorf("a packed array of %d bytes does not hold elements of %d bytes", len(packed), size)
	}
	if len(packed) == 0 {
		return nil, nil
	}
	if start := unsafe.Pointer(&packed[0]); uintptr(start)%8 == 0 {
		return unsafe.Slice((*T)(start), len(packed)/size), nil
	}
	list := make([]T, len(packed)/size)
	copy(Pack(list), packed)
	return list, nil
}

// PackBits writes a byte per bit.
func PackBits(bits []bool) []byte {
	return Map(bits, func(bit bool) byte {
		if bit {
			return 1
		}
		return 0
	})
}

// UnpackBits inverts [PackBits].
func UnpackBits(packed []byte) []bool { return Map(packed, func(b byte) bool { return b != 0 }) }

// PackInts converts levels or positions for a message.
func PackInts(list []int) []uint32 { return Map(list, func(i int) uint32 { return uint32(i) }) }

// UnpackInts inverts [PackInts].
func UnpackInts(list []uint32) []int { return Map(list, func(i uint32) int { return int(i) }) }

// Split unpacks numbers into lists of the given lengths. An empty list is nil.
func Split(packed []byte, lengths []uint32) ([][]float64, error) {
	numbers, err := Unpack[float64](packed)
	if err != nil {
		return nil, err
	}
	total := 0
	for _, length := range lengths {
		total += int(length)
	}
	if total != len(numbers) {
		return nil, fmt.Errorf("%d numbers are given for %d levels", len(numbers), total)
	}
	return Map(lengths, func(length uint32) (list []float64) {
		if length > 0 {
			list, numbers = numbers[:length:length], numbers[length:]
		}
		return list
	}), nil
}

// Join inverts [Split].
func Join(lists [][]float64) (packed []byte, lengths []uint32) {
	total := 0
	lengths = Map(lists, func(list []float64) uint32 {
		total += len(list)
		return uint32(len(list))
	})
	numbers := make([]float64, 0, total)
	for _, list := range lists {
		numbers = append(numbers, list...)
	}
	return Pack(numbers), lengths
}
