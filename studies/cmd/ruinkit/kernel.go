package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"example.org/ruin/studies/internal/kernel"
)

func init() {
	register("kernel", "The built-in Jupyter kernel.", &struct {
		Serve   serveCommand   `cmd:"" default:"withargs" help:"Serve one notebook. Jupyter calls this."`
		Install installCommand `cmd:"" help:"Register the kernel with Jupyter as \"ruinkit\"."`
	}{})
}

type serveCommand struct {
	Connection string `arg:"" name:"connection-file" help:"The file in which Jupyter says where to listen."`
}

// Run takes no context, because SIGINT is to stop the cell and not the kernel.
func (c *serveCommand) Run() error {
	connection, err := kernel.ReadConnection(c.Connection)
	if err != nil {
		return err
	}
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	// Jupyter sets this variable unless the kernel is meant to outlive it.
	if os.Getenv("JPY_PARENT_PID") != "" {
		go func(parent int) {
			for os.Getppid() == parent {
				time.Sleep(time.Second)
			}
			stop()
		}(os.Getppid())
	}
	return kernel.Serve(ctx, kernel.Config{Connection: connection, Dir: ".", Interrupts: interrupts, Log: os.Stderr})
}

type installCommand struct{}

func (*installCommand) Run() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	dir, err := kernel.Install(self)
	if err != nil {
		return err
	}
	fmt.Printf("Installed the kernel %q in %s\n", kernel.Name, dir)
	return nil
}
