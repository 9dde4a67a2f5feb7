//go:build !linux && !darwin

package relay

import "net"

// limitUnsent has no setting for that here. Windows fits its buffer to the link by itself.
func limitUnsent(net.Conn) {}
