package main

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"takt/internal/service/auth"
)

func newPassword() *cobra.Command {
	var generate, mosquitto bool
	cmd := &cobra.Command{
		Use:   "password",
		Short: "Hash a password for the users in a config file",
		Long: `Hash a password, for password_hash under users in a config file. NATS servers take the same hash.
The password is asked for, or read from standard input.`,
		Example: `  takt password
  takt password --generate
  echo "north:$(takt password --mosquitto < north.txt)" >> passwords`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			var result struct {
				Password string `json:"password,omitempty"` // only one that was generated
				Hash     string `json:"password_hash"`
			}
			password := rand.Text()
			if generate {
				result.Password = password
			} else if password, err = askPassword(cmd.Context(), cmd.ErrOrStderr()); err != nil {
				return err
			}
			hash := auth.Hash
			if mosquitto {
				hash = auth.MosquittoHash
			}
			if result.Hash, err = hash(password); err != nil {
				return err
			}
			switch {
			case wantsJSON(cmd):
				return printJSON(cmd, result)
			case generate:
				fmt.Fprintf(cmd.OutOrStdout(), "password: %s\npassword_hash: %s\n", password, result.Hash)
			default:
				fmt.Fprintln(cmd.OutOrStdout(), result.Hash)
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&generate, "generate", false, "make up a strong password, and print it with its hash")
	cmd.Flags().BoolVar(&mosquitto, "mosquitto", false, "hash for Mosquitto's password file instead")
	return cmd
}

// askPassword asks twice on a terminal, unseen, and else reads one line.
func askPassword(ctx context.Context, prompts io.Writer) (string, error) {
	input := int(os.Stdin.Fd())
	if !term.IsTerminal(input) {
		line, err := bufio.NewReader(io.LimitReader(os.Stdin, 1<<10)).ReadString('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return "", err
		}
		return strings.TrimRight(line, "\r\n"), nil
	}
	var answers [2]string
	for i, prompt := range []string{"Password: ", "Again: "} {
		fmt.Fprint(prompts, prompt)
		answer, err := readUnseen(ctx, input)
		fmt.Fprintln(prompts)
		if err != nil {
			return "", err
		}
		answers[i] = answer
	}
	if answers[0] != answers[1] {
		return "", errors.New("the two passwords differ")
	}
	return answers[0], nil
}

// readUnseen reads a line from a terminal with its echo off. Ctrl-C ends that, and leaves the terminal as it was.
func readUnseen(ctx context.Context, terminal int) (string, error) {
	before, err := term.GetState(terminal)
	if err != nil {
		return "", err
	}
	var line []byte
	read := make(chan error, 1)
	go func() {
		var err error
		line, err = term.ReadPassword(terminal)
		read <- err
	}()
	select {
	case err := <-read:
		return string(line), err
	case <-ctx.Done():
		return "", errors.Join(errors.New("interrupted"), term.Restore(terminal, before))
	}
}
