package pool

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// The environment stands in for these two options.
const (
	URLVariable   = "LEHR_NATS_URL"
	TokenVariable = "LEHR_NATS_TOKEN"
)

// AccessOptions describes the options that lead to a server.
func AccessOptions() []plugins.Option {
	return []plugins.Option{
		{Name: "url", Help: "the NATS server, such as nats://127.0.0.1:4222; or set " + URLVariable},
		{Name: "token", Help: "the server's token; or set " + TokenVariable},
		{Name: "token-file", Help: "a file that holds the server's token"},
		{Name: "creds", Help: "a NATS credentials file"},
		{Name: "tls-ca", Help: "a PEM file of the authorities to trust instead of the system's"},
		{Name: "tls-cert", Help: "a PEM file of the certificate to present"},
		{Name: "tls-key", Help: "a PEM file of that certificate's key"},
	}
}

// Access is the way to a server. None of its errors quotes a secret.
type Access struct {
	URL, Token, Creds string
	CA, Cert, Key     string
}

// NewAccess reads the AccessOptions, and the environment for those that are not
// given. There is no default server.
func NewAccess(options map[string]string) (Access, error) {
	file := func(option string) string { return fromHome(options[option]) }
	a := Access{
		URL: cmp.Or(options["url"], os.Getenv(URLVariable)), Token: options["token"], Creds: file("creds"),
		CA: file("tls-ca"), Cert: file("tls-cert"), Key: file("tls-key"),
	}
	if path := file("token-file"); path != "" {
		data, err := os.ReadFile(path)
		if err != nil {
			return a, unreadable("token-file", err)
		}
		// Editors on Windows add a byte-order mark.
		if a.Token = strings.TrimSpace(strings.TrimPrefix(string(data), "\ufeff")); a.Token == "" {
			return a, fmt.Errorf("%w: the token-file %s is empty", model.ErrInvalid, path)
		}
	}
	a.Token = cmp.Or(a.Token, strings.TrimSpace(os.Getenv(TokenVariable)))
	for _, name := range []string{"creds", "tls-ca", "tls-cert", "tls-key"} {
		if path := file(name); path != "" {
			if _, err := os.ReadFile(path); err != nil {
				return a, unreadable(name, err)
			}
		}
	}
	if (a.Cert == "") != (a.Key == "") {
		return a, fmt.Errorf("%w: give tls-cert and tls-key together", model.ErrInvalid)
	}
	return a, nil
}

// fromHome expands ~/, which no shell has done in a file or after KEY=.
func fromHome(path string) string {
	if rest, ok := strings.CutPrefix(filepath.ToSlash(path), "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	return path
}

// unreadable leaves out the path, where a secret may have been put by mistake.
func unreadable(option string, err error) error {
	return fmt.Errorf("%w: the file that %s names cannot be read: %w", model.ErrInvalid, option, cmp.Or(errors.Unwrap(err), err))
}

// servers returns the URLs without their credentials, and whether they had any.
func (a Access) servers() (shown string, credentials bool, err error) {
	if a.URL == "" {
		return "", false, fmt.Errorf("%w: no NATS server is named: set the option url, or %s; `lehr worker --serve` starts one", model.ErrInvalid, URLVariable)
	}
	var all []string
	for text := range strings.SplitSeq(a.URL, ",") {
		u, err := url.Parse(strings.TrimSpace(text))
		// After an unescaped / ? or #, part of a secret would pass for the host.
		if err != nil || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) || u.Hostname() == "" ||
			strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return "", false, fmt.Errorf("%w: the server's URL must be like nats://HOST:PORT or tls://HOST:PORT, with any password percent-encoded", model.ErrInvalid)
		}
		all, credentials = append(all, u.Scheme+"://"+u.Host), credentials || u.User != nil
	}
	return strings.Join(all, ","), credentials, nil
}

func (a Access) options(inURL bool) []nats.Option {
	var options []nats.Option
	if a.Token != "" && !inURL {
		options = append(options, nats.Token(a.Token))
	}
	if a.Creds != "" {
		options = append(options, nats.UserCredentials(a.Creds))
	}
	if a.CA != "" {
		options = append(options, nats.RootCAs(a.CA))
	}
	if a.Cert != "" {
		options = append(options, nats.ClientCert(a.Cert, a.Key))
	}
	return options
}
