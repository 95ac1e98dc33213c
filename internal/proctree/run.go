package proctree

import (
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"sync"
	"time"
)

const (
	// grace is the time between the request to stop and the kill.
	grace = 2 * time.Second
	// drainTime bounds the wait for output that a detached descendant holds open.
	drainTime = 2 * time.Second
)

// Streams are a program's standard streams.
type Streams struct {
	Input          []byte
	Stdout, Stderr io.Writer
}

// Run starts the command and waits for it. When ctx ends, it ends the command's whole tree.
// The error is nil if the command started; its state then tells how it ended.
func (g *Guard) Run(ctx context.Context, command *exec.Cmd, streams Streams) (*os.ProcessState, error) {
	// With pipes of our own, Wait returns when the program ends, even if its children still hold them.
	var copying sync.WaitGroup
	var writeEnds []*os.File
	closeWriteEnds := func() {
		for _, end := range writeEnds {
			_ = end.Close()
		}
	}
	defer closeWriteEnds()
	for _, destination := range []io.Writer{streams.Stdout, streams.Stderr} {
		readEnd, writeEnd, err := os.Pipe()
		if err != nil {
			return nil, err
		}
		defer readEnd.Close()
		writeEnds = append(writeEnds, writeEnd)
		copying.Go(func() { _, _ = io.Copy(destination, readEnd) })
	}
	command.Stdout, command.Stderr = writeEnds[0], writeEnds[1]
	input, err := command.StdinPipe()
	if err != nil {
		return nil, err
	}
	started, err := g.start(command)
	if err != nil {
		return nil, err
	}
	defer started.release()
	closeWriteEnds()
	go func() {
		_, _ = io.Copy(input, bytes.NewReader(streams.Input)) // A program need not read its input.
		_ = input.Close()
	}()

	exited := make(chan struct{})
	go func() {
		_ = command.Wait() // The state has the exit status.
		close(exited)
	}()
	select {
	case <-ctx.Done():
		started.end()
		<-exited
	case <-exited:
		if started.hasLeftovers() {
			started.end()
		}
	}

	drained := make(chan struct{})
	go func() {
		copying.Wait()
		close(drained)
	}()
	select {
	case <-drained:
	case <-time.After(drainTime):
	}
	return command.ProcessState, nil
}
