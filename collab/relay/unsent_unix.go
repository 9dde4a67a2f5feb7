//go:build linux || darwin

package relay

import (
	"net"

	"golang.org/x/sys/unix"
)

// limitUnsent keeps the system from taking megabytes that a slow link will send much
// later. A pong would wait behind them. So would the next write, for so long that the
// client would seem to have stopped reading. What is in flight is not limited.
func limitUnsent(conn net.Conn) {
	if tcp, ok := conn.(*net.TCPConn); ok {
		if raw, err := tcp.SyscallConn(); err == nil {
			_ = raw.Control(func(fd uintptr) { // without it, only slow links suffer
				_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, 2*maxGathered)
			})
		}
	}
}
