package wire

// index is a map that is fastest when keys come in the same order as last time, as the variables of a model do.
// The zero value is empty.
type index[Key comparable, Value any] struct {
	nodes map[Key]*node[Key, Value]
	last  *node[Key, Value]
}

type node[Key comparable, Value any] struct {
	key   Key
	value Value
	// next is the node that followed this one when it was last found.
	next    *node[Key, Value]
	removed bool
}

// at returns the value of a key, and adds a zero value if it has none.
func (x *index[Key, Value]) at(key Key) *Value {
	if x.last != nil {
		if guess := x.last.next; guess != nil && guess.key == key && !guess.removed {
			x.last = guess
			return &guess.value
		}
	}
	found := x.nodes[key]
	if found == nil {
		if x.nodes == nil {
			x.nodes = map[Key]*node[Key, Value]{}
		}
		found = &node[Key, Value]{key: key}
		x.nodes[key] = found
	}
	if x.last != nil {
		x.last.next = found
	}
	x.last = found
	return &found.value
}

func (x *index[Key, Value]) remove(key Key) {
	if found := x.nodes[key]; found != nil {
		*found = node[Key, Value]{removed: true}
		delete(x.nodes, key)
	}
}
