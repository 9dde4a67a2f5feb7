package network

import (
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"strconv"
)

// Reserve returns a loopback address that no other test takes until the lock is
// closed. It is for a server that is stopped and started again: a port that the
// system chose could meanwhile go to another test's server.
//
// The port is below those that systems choose from, and the lock is the UDP port
// of the same number, which tests in other processes see too.
func Reserve() (address string, lock io.Closer, err error) {
	const first, count = 20_000, 12_000
	for range 100 {
		address = net.JoinHostPort("127.0.0.1", strconv.Itoa(first+rand.IntN(count)))
		if lock, err = net.ListenPacket("udp", address); err != nil {
			continue
		}
		var probe net.Listener
		if probe, err = net.Listen("tcp", address); err == nil {
			return address, lock, probe.Close()
		}
		err = errors.Join(err, lock.Close())
	}
	return "", nil, err
}
