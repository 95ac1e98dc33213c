// Package engine decides which points to evaluate next.
//
// An [Engine] is told the trials so far and asked for more. It knows no budget, clock or store, and sees its plugins
// only as interfaces. Each trial draws its randomness from the seed and its number, so an engine that is told a stored
// history goes on exactly as the one that made it would have.
package engine
