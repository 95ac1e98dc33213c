// Package proctree ends a process together with everything that it started.
//
// On Unix the process leads a session, and the tree is that session and all descendants of its members.
// Only a daemon, which leaves the session and loses its parent, escapes. On Windows the tree is a job object.
package proctree
