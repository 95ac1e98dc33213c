package wire

import (
	"fmt"
	"slices"

	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
)

// An array of a series is kept while so many messages in a row do not use it. Most that were used only once never return.
const (
	idleLimitUsedOnce = 2
	idleLimitReused   = 8
)

// arrayKey recognizes an array by its address. Holding the pointer keeps that address from being reused.
type arrayKey[T record] struct {
	first  *T
	series uint64
}

type sentArray[T record] struct {
	key               arrayKey[T]
	id                uint32
	length            int
	firstUse, lastUse int
}

// arraySender knows which arrays the other end holds, and collects what it lacks.
type arraySender[T record] struct {
	byKey   index[arrayKey[T], sentArray[T]]
	sent    []*sentArray[T]
	lastID  uint32
	message int

	update *kqav1.ArrayUpdate
	tails  [][]T
}

// begin starts a message, and releases the arrays that are unlikely to return.
func (s *arraySender[T]) begin() {
	s.update = &kqav1.ArrayUpdate{Ids: make([]uint32, 0, len(s.sent)), Counts: make([]uint32, 0, len(s.sent))}
	s.sent = slices.DeleteFunc(s.sent, func(array *sentArray[T]) bool {
		limit := idleLimitReused
		if array.firstUse == array.lastUse {
			limit = idleLimitUsedOnce
		}
		if array.key.series != 0 && s.message-array.lastUse <= limit {
			return false
		}
		s.update.Released = append(s.update.Released, array.id)
		s.byKey.remove(array.key)
		return true
	})
	s.message++
}

// add returns the id of an array that is not empty.
func (s *arraySender[T]) add(series uint64, elements []T) uint32 {
	key := arrayKey[T]{&elements[0], series}
	array := s.byKey.at(key)
	if array.id == 0 {
		s.lastID++
		*array = sentArray[T]{key: key, id: s.lastID, firstUse: s.message}
		s.sent = append(s.sent, array)
	}
	array.lastUse = s.message
	if len(elements) > array.length {
		s.update.Ids = append(s.update.Ids, array.id)
		s.update.Counts = append(s.update.Counts, uint32(len(elements)-array.length))
		s.tails = append(s.tails, elements[array.length:])
		array.length = len(elements)
	}
	return array.id
}

func (s *arraySender[T]) finish() *kqav1.ArrayUpdate {
	update := s.update
	update.Values = Pack(slices.Concat(s.tails...))
	clear(s.tails)
	s.update, s.tails = nil, s.tails[:0]
	return update
}

// applyUpdate forgets the released arrays, and calls grow for each one that gains elements.
func applyUpdate[T record, Array any](arrays *index[uint32, Array], update *kqav1.ArrayUpdate, grow func(*Array, []T)) error {
	for _, id := range update.GetReleased() {
		arrays.remove(id)
	}
	values, err := Unpack[T](update.GetValues())
	if err != nil {
		return err
	}
	if len(update.GetIds()) != len(update.GetCounts()) {
		return fmt.Errorf("%d arrays have %d counts", len(update.GetIds()), len(update.GetCounts()))
	}
	for i, id := range update.GetIds() {
		count := int(update.Counts[i])
		if count > len(values) {
			return fmt.Errorf("array %d grows by %d elements, but only %d are left", id, count, len(values))
		}
		grow(arrays.at(id), values[:count:count])
		values = values[count:]
	}
	if len(values) > 0 {
		return fmt.Errorf("%d elements belong to no array", len(values))
	}
	return nil
}

// extend appends to an array. It leaves room for half as many again, because the next connection knows
// the array by its address, and sends it whole when it moves.
func extend[T record](array, tail []T) []T {
	if len(array) == 0 {
		return tail
	}
	if length := len(array) + len(tail); length > cap(array) {
		array = append(make([]T, 0, length+length/2), array...)
	}
	return append(array, tail...)
}
