package wire

import (
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/model"
)

// The conversion is arithmetic, so the compiler would not miss a new encoding.
func TestEveryEncodingHasItsNameInTheProtocol(t *testing.T) {
	for e := model.Binary; (&model.Problem{Encoding: e}).CheckState(nil) == nil; e++ {
		want := "ENCODING_" + strings.ToUpper(strings.ReplaceAll(e.String(), "-", "_"))
		if sent := EncodeEncoding(e); sent.String() != want || DecodeEncoding(sent) != e {
			t.Errorf("%v is sent as %v, and read as %v", e, sent, DecodeEncoding(sent))
		}
	}
}
