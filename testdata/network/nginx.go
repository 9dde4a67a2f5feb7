package network

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Nginx runs nginx with the directives of a server until the test ends, and returns
// its address on loopback. It skips the test if nginx is not installed.
func Nginx(t testing.TB, server string) string {
	program, err := exec.LookPath("nginx")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/nginx"); err != nil {
			t.Skip("nginx is not installed; make test installs it")
		}
	}
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	address := listener.Addr().String()
	socket, err := listener.File()
	must(t, err)
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), fmt.Appendf(nil, `daemon off; pid pid; events {}
http {
	access_log off;
	client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
	server { listen %s; %s }
}`, address, server), 0o666))

	// It inherits the socket, as in an upgrade, so nobody can take the port first, and there is no start to wait for.
	var log bytes.Buffer
	cmd := exec.Command(program, "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	cmd.Env, cmd.ExtraFiles, cmd.Stderr = []string{"NGINX=3;"}, []*os.File{socket}, &log
	must(t, errors.Join(cmd.Start(), socket.Close(), listener.Close()))
	t.Cleanup(func() {
		_ = cmd.Process.Signal(os.Interrupt) // it fails after an early end
		end := cmd.Wait()
		if t.Failed() {
			t.Logf("nginx: %v\n%s", end, &log)
		}
	})
	return address
}
