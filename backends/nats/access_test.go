package nats_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/backends/nats/internal/embedded"
	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// secret is part of every credential, right or wrong.
const secret = "sesame"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func tempFile(t testing.TB, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, data, 0o600))
	return path
}

// certificate returns the files of one that signs itself, for 127.0.0.1.
func certificate(t *testing.T) (cert, key string) {
	t.Helper()
	private := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{
		NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	der := must(x509.CreateCertificate(rand.Reader, template, template, private.Public(), private))
	return tempFile(t, "cert.pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})),
		tempFile(t, "key.pem", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))}))
}

func TestTokenAndTLS(t *testing.T) {
	cert, key := certificate(t)
	served, err := embedded.Serve("127.0.0.1:0", pool.Access{Token: secret, Cert: cert, Key: key}, t.Logf)
	check(t, err)
	t.Cleanup(served.Close)
	own, err := served.Connect("test")
	check(t, err)
	own.Close()
	s := siteAt(t, served.URL)
	s.options["tls-ca"], s.options["token"] = cert, secret
	s.join(cpu.New(), nil)
	delete(s.options, "token")
	at := strings.TrimPrefix(served.URL, "tls://")

	check(t, s.try(map[string]string{"token": secret}))
	home := filepath.Dir(tempFile(t, "token", []byte("\ufeff"+secret+"\r\n")))
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	check(t, s.try(map[string]string{"token-file": "~/token"}))
	check(t, s.try(map[string]string{"url": "tls://" + secret + "@" + at}))
	for _, c := range []struct {
		option, value string
		kind          error
		says          string
	}{
		{"token", "", plugins.ErrUnavailable, "refused the credentials"},
		{"token", secret + "2", plugins.ErrUnavailable, "refused the credentials"},
		{"url", "tls://me:" + secret + "2@" + at, plugins.ErrUnavailable, "refused the credentials"},
		{"tls-ca", "", plugins.ErrUnavailable, "certificate"},
		{"url", "", model.ErrInvalid, "no NATS server is named"},
		{"url", secret + "@" + at, model.ErrInvalid, "must be like"},
		{"url", "tls://me:" + secret + "%@" + at, model.ErrInvalid, "percent-encoded"},
		{"url", "tls://" + at + "/" + secret + "@" + at, model.ErrInvalid, "percent-encoded"},
		{"token-file", secret, model.ErrInvalid, "cannot be read"},
		{"tls-cert", cert, model.ErrInvalid, "together"},
		{"patience", "soon", model.ErrInvalid, "patience"},
		{"workers", "-1", model.ErrInvalid, "workers"},
	} {
		err := s.try(map[string]string{c.option: c.value})
		if wantError(t, err, c.kind, c.says); strings.Contains(err.Error(), secret) {
			t.Errorf("%q gives away a secret", err)
		}
	}
	t.Setenv(pool.URLVariable, served.URL)
	t.Setenv(pool.TokenVariable, secret)
	check(t, s.try(map[string]string{"url": ""}))
}

// TestExistingServer has an operator's server, which asks for a credentials file
// and a client certificate, and lets the account store only files.
func TestExistingServer(t *testing.T) {
	operator, resolver := must(nkeys.CreateOperator()), &server.MemAccResolver{}
	addAccount := func(limits jwt.JetStreamLimits) nkeys.KeyPair {
		account := must(nkeys.CreateAccount())
		claims := jwt.NewAccountClaims(must(account.PublicKey()))
		claims.Limits.JetStreamLimits = limits
		check(t, resolver.Store(claims.Subject, must(claims.Encode(operator))))
		return account
	}
	credsOf := func(account nkeys.KeyPair) string {
		user := must(nkeys.CreateUser())
		return tempFile(t, "user.creds", must(jwt.FormatUserConfig(must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account)), must(user.Seed()))))
	}
	cert, key := certificate(t)
	existing, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: t.TempDir(),
		TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: resolver,
		SystemAccount: must(addAccount(jwt.JetStreamLimits{}).PublicKey()),
		TLSConfig:     must(server.GenTLSConfig(&server.TLSConfigOpts{CertFile: cert, KeyFile: key, CaFile: cert, Verify: true})),
	})
	check(t, err)
	existing.Start()
	t.Cleanup(existing.Shutdown)
	if !existing.ReadyForConnections(longestWait) {
		t.Fatal("the server did not start")
	}

	s := siteAt(t, existing.ClientURL())
	s.options["tls-ca"], s.options["tls-cert"], s.options["tls-key"] = cert, cert, key
	s.options["creds"] = credsOf(addAccount(jwt.JetStreamLimits{DiskStorage: 1 << 20, Streams: -1, Consumer: -1}))
	s.join(cpu.New(), nil)
	s.join(cpu.New(), nil)
	p, q := glass(50), model.Params{Sweeps: 5}
	sameAsLocal(t, p, q, s.solve(p, q))
	wantError(t, s.try(map[string]string{"creds": credsOf(must(nkeys.CreateAccount()))}), plugins.ErrUnavailable, "refused the credentials")
	_, err = s.Solve(t.Context(), glass(40_000), q, nil)
	wantError(t, err, plugins.ErrUnavailable, "refused the job")
}
