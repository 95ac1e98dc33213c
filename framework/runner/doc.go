// Package runner carries out what the commands do to a study. It joins the engine, the plugins and the store,
// and owns the budget, the clock and the stop rules.
//
// [Run] is the loop with an evaluator. [Ask], [Tell] and [Import] are its steps for a person.
package runner
