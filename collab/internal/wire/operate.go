package wire

import "github.com/codevs-lang/codevs/model/edit"

// MethodOperate takes an [Operate], and answers with a [Verdict].
const MethodOperate = "session/operate"

// Operate offers a structural operation, which the relay resolves against the
// master at its turn. Sent again unchanged, it is applied once.
type Operate struct {
	Session   string         `json:"session"`
	ID        string         `json:"id"`   // random; becomes the ID of the step
	Base      uint64         `json:"base"` // the last step before it was first sent
	Operation edit.Operation `json:"operation"`
}
