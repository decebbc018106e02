package auth

import (
	"context"
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"fmt"
	"hash/maphash"
	"time"

	"golang.org/x/crypto/bcrypt"
)

const (
	shortestPassword = 8
	longestPassword  = 72 // bcrypt reads no further
	refusalTime      = 500 * time.Millisecond
	waitLimit        = 8 * time.Second // for a turn at bcrypt
	restFactor       = 9               // after a wrong password bcrypt rests this many times as long as it worked
)

// Hash returns what the setting users keeps of a password.
func Hash(password string) (string, error) {
	if err := checkLength(password); err != nil {
		return "", err
	}
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.DefaultCost)
	return string(hash), err
}

// MosquittoHash returns what Mosquitto 2's password file keeps of a password.
func MosquittoHash(password string) (string, error) {
	const rounds = 1000 // Mosquitto works them on its one thread, at every connection
	if err := checkLength(password); err != nil {
		return "", err
	}
	salt := make([]byte, 12)
	_, _ = rand.Read(salt) // never fails
	key, err := pbkdf2.Key(sha512.New, password, salt, rounds, sha512.Size)
	return fmt.Sprintf("$7$%d$%s$%s", rounds, base64.StdEncoding.EncodeToString(salt), base64.StdEncoding.EncodeToString(key)), err
}

func checkLength(password string) error {
	if len(password) < shortestPassword || len(password) > longestPassword {
		return fmt.Errorf("a password has %d to %d bytes", shortestPassword, longestPassword)
	}
	return nil
}

// verifier checks passwords so that wrong ones take at most a tenth of one core.
// Only an account's first login needs bcrypt, and hosts take turns at it.
type verifier struct {
	key     []byte
	seed    maphash.Seed
	turns   [256]chan struct{} // by a hash of the peer; only the holder queues for bcrypt
	bcrypt  chan struct{}
	compare func(hash, password []byte) error
}

func newVerifier() *verifier {
	v := &verifier{
		key:     []byte(rand.Text()),
		seed:    maphash.MakeSeed(),
		bcrypt:  make(chan struct{}, 1),
		compare: bcrypt.CompareHashAndPassword,
	}
	for i := range v.turns {
		v.turns[i] = make(chan struct{}, 1)
	}
	return v
}

// verify checks a password for a, which is nil for an unknown name. Every refusal takes refusalTime or more.
func (v *verifier) verify(ctx context.Context, peer string, a *account, password string) error {
	began := time.Now()
	err := ErrDenied
	if a != nil && len(password) <= longestPassword {
		err = v.match(ctx, peer, a, password)
	}
	if err != nil {
		select {
		case <-time.After(refusalTime - time.Since(began)):
		case <-ctx.Done():
		}
	}
	return err
}

func (v *verifier) match(ctx context.Context, peer string, a *account, password string) error {
	mac := hmac.New(sha256.New, v.key)
	mac.Write([]byte(password))
	digest := mac.Sum(nil)
	if a.proof.Load() == nil {
		if err := v.prove(ctx, peer, a, password, digest); err != nil {
			return err
		}
	}
	if proof := a.proof.Load(); proof == nil || !hmac.Equal(*proof, digest) {
		return ErrDenied
	}
	return nil
}

// prove makes digest the account's proof if the password is right.
func (v *verifier) prove(ctx context.Context, peer string, a *account, password string, digest []byte) error {
	ctx, cancel := context.WithTimeout(ctx, waitLimit)
	defer cancel()
	turn := v.turn(peer)
	if !acquire(ctx, turn) {
		return ErrBusy
	}
	defer func() { <-turn }()
	if a.proof.Load() != nil {
		return nil
	}
	if !acquire(ctx, v.bcrypt) {
		return ErrBusy
	}
	began := time.Now()
	if v.compare(a.hash, []byte(password)) != nil {
		time.AfterFunc(min(restFactor*time.Since(began), waitLimit/2), func() { <-v.bcrypt })
		return ErrDenied
	}
	a.proof.Store(&digest)
	<-v.bcrypt
	return nil
}

func (v *verifier) turn(peer string) chan struct{} {
	return v.turns[maphash.String(v.seed, peer)%uint64(len(v.turns))]
}

func acquire(ctx context.Context, slot chan<- struct{}) bool {
	select {
	case slot <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}
