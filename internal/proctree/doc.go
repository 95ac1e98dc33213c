// Package proctree ends a process together with everything that it started.
//
// The host starts a plugin as a [Tree], which is killed at once. An evaluator runs a trial's program under a [Guard],
// which asks it to stop first, and which also acts if the evaluator dies.
//
// On Unix a Tree is a session and all descendants of its members. Only a daemon, which leaves the session and loses
// its parent, escapes. A trial's program leads a process group, and so stays in the session of its plugin.
// On Windows both are job objects.
package proctree
