package process

import "golang.org/x/sys/windows"

// A process is held by a handle, so that its id cannot go to another.
type process windows.Handle

func find(id int) (process, bool) {
	handle, err := windows.OpenProcess(windows.SYNCHRONIZE, false, uint32(id))
	if err != nil {
		return 0, false
	}
	p := process(handle)
	if !p.running() {
		p.release()
		return 0, false
	}
	return p, true
}

func (p process) running() bool {
	event, err := windows.WaitForSingleObject(windows.Handle(p), 0)
	return err != nil || event != windows.WAIT_OBJECT_0
}

func (p process) release() { _ = windows.CloseHandle(windows.Handle(p)) } // nothing is lost if that fails
