package main

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"takt/ingest/sheets"
	"takt/twin"
)

// syncFlags say where and how an order book is sent.
type syncFlags struct {
	url, mode, asOf, profile string
	user, password, ca       string
	dryRun                   bool
	timeout                  time.Duration
}

func newSync() *cobra.Command {
	var f syncFlags
	cmd := &cobra.Command{
		Use:   "sync FILE...",
		Short: "Send an export of orders, receipts and stock to a running takt",
		Long: `Send an export of orders to a running takt, and print what it added, changed, removed and skipped.
A FILE is a CSV file, a workbook, JSON, YAML, or a folder of CSV files. Receipts and stock may come along.
All files count together or, after a fault, not at all. takt remembers a profile for files with the same headers.`,
		Example: `  takt sync orders.csv --dry-run
  takt sync orders.xlsx --profile erp.yaml --mode replace
  takt sync export/ --url https://takt.example:8080 --user erp`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			request, err := f.request(cmd, paths)
			if err != nil {
				return err
			}
			answer, err := f.send(request)
			if err != nil {
				return err
			}
			return f.print(cmd, answer)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.url, "url", "http://127.0.0.1:8080", "the `URL` of the control room")
	flags.StringVar(&f.mode, "mode", "merge", "merge adds and changes; replace also closes the open orders of earlier files that these lack")
	flags.BoolVar(&f.dryRun, "dry-run", false, "show what would change, and change nothing")
	flags.StringVar(&f.asOf, "as-of", "", "the `moment` at which the files' progress and stock held (default their start, or now)")
	addProfileFlag(cmd, &f.profile)
	flags.StringVar(&f.user, "user", "", "user `name`, where takt asks for one")
	flags.StringVar(&f.password, "password", "", "its password; safer as TAKT_PASSWORD")
	flags.StringVar(&f.ca, "ca", "", "a `file` of PEM certificates to trust (default the system's)")
	flags.DurationVar(&f.timeout, "timeout", 5*time.Minute, "how long to wait for the answer")
	return cmd
}

func (f *syncFlags) request(cmd *cobra.Command, paths []string) (*http.Request, error) {
	address, err := url.Parse(f.url)
	switch {
	case err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https":
		return nil, usageError("--url must be as in http://127.0.0.1:8080")
	case !slices.Contains([]string{"merge", "replace"}, f.mode):
		return nil, usageError("no mode %q; use merge or replace", f.mode)
	}
	upload, err := openUpload(cmd, f.profile, paths...)
	if err != nil {
		return nil, err
	}
	method, route, query := http.MethodPut, "api/v1/orders", url.Values{"mode": {f.mode}}
	if f.dryRun {
		method, route = http.MethodPost, "api/v1/whatif/orders"
		query.Set("plan", "false")
	}
	if f.asOf != "" {
		query.Set("as_of", f.asOf)
	}
	address = address.JoinPath(route)
	address.RawQuery = query.Encode()
	body, contentType := formOf(upload)
	request, err := http.NewRequestWithContext(cmd.Context(), method, address.String(), body)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", contentType)
	if f.user != "" {
		request.SetBasicAuth(f.user, f.password)
	}
	return request, nil
}

// formOf returns the files and the profile of an upload as a multipart form. Writing to a buffer cannot fail.
func formOf(u sheets.Upload) (body *bytes.Buffer, contentType string) {
	body = &bytes.Buffer{}
	form := multipart.NewWriter(body)
	add := func(field string, f sheets.File) {
		part, _ := form.CreateFormFile(field, filepath.Base(f.Name))
		_, _ = part.Write(f.Content)
	}
	for _, f := range u.Files {
		add("file", f)
	}
	if len(u.Profile.Content) > 0 {
		add("profile", u.Profile)
	}
	_ = form.Close()
	return body, form.FormDataContentType()
}

// send returns the body of a good answer.
func (f *syncFlags) send(request *http.Request) ([]byte, error) {
	// A redirect is not followed: most would turn the upload into a GET, which looks like success.
	client := &http.Client{Timeout: f.timeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	if f.ca != "" {
		pem, err := os.ReadFile(f.ca)
		trusted := x509.NewCertPool()
		if err != nil || !trusted.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("--ca %s: %w", f.ca, cmp.Or(err, errors.New("the file holds no PEM certificate")))
		}
		client.Transport = &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: &tls.Config{RootCAs: trusted}}
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, fmt.Errorf("%w; check --url, and that takt serve runs", err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode/100 != 2 {
		err = refusal(response, answer)
	}
	return answer, err
}

// refusal returns the faults that an answer lists, one a line.
func refusal(response *http.Response, answer []byte) error {
	var problem struct {
		Detail string
		Errors []struct{ Location, Message string }
	}
	_ = json.Unmarshal(answer, &problem) // another server may answer in any form
	var faults []error
	for _, e := range problem.Errors {
		faults = append(faults, errors.New(strings.TrimPrefix(e.Location+": "+e.Message, ": ")))
	}
	switch {
	case response.StatusCode == http.StatusUnauthorized:
		return errors.New("takt asks for a user and a password; give --user, and the password as TAKT_PASSWORD")
	case len(faults) > 0:
		return errors.Join(faults...)
	case problem.Detail != "":
		return errors.New(problem.Detail)
	}
	return fmt.Errorf("the server answers %s; check that --url is that of takt's control room", response.Status)
}

func (f *syncFlags) print(cmd *cobra.Command, answer []byte) error {
	var result twin.UploadResult
	if json.Unmarshal(answer, &result) != nil || result.Added == nil {
		return errors.New("the answer is not takt's; check --url")
	}
	if wantsJSON(cmd) {
		return printJSON(cmd, json.RawMessage(answer))
	}
	for _, note := range slices.Concat(result.Warnings, result.Skipped) {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", note)
	}
	out := cmd.OutOrStdout()
	list := func(label string, ids []string, details map[string]string) {
		for _, id := range ids {
			fmt.Fprintln(out, strings.TrimSuffix(fmt.Sprintf("%-8s %s: %s", label, id, details[id]), ": "))
		}
	}
	list("added", result.Added, nil)
	list("changed", result.Changed, result.Details)
	list("removed", result.Removed, nil)
	list("finished", result.Finished, nil)
	list("stock", result.Counted, nil)
	list("receipt", result.Receipts, nil)
	fmt.Fprintf(out, "Orders: %d added, %d changed, %d removed, %d skipped.\n",
		len(result.Added), len(result.Changed), len(result.Removed), len(result.Skipped))
	if f.dryRun {
		fmt.Fprintln(out, "This was a dry run; nothing has changed.")
	}
	return nil
}
