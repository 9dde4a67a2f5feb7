package lsp

import "slices"

// A folder is a root of the client's workspace.
type folder struct {
	uri  string // as the client spells it
	path string // absolute
}

type didChangeFoldersParams struct {
	Event struct {
		Added   []uriParam `json:"added"`
		Removed []uriParam `json:"removed"`
	} `json:"event"`
}

func (s *server) didChangeFolders(params *didChangeFoldersParams) error {
	var removed []folder
	for _, gone := range params.Event.Removed {
		if i := s.folderIndex(diskPath(gone.URI)); i >= 0 {
			removed = append(removed, s.folders[i])
			s.folders = slices.Concat(s.folders[:i], s.folders[i+1:]) // observers may hold the old slice
		}
	}
	added := s.addFolders(params.Event.Added)
	for _, o := range s.observers {
		o.foldersChanged(added, removed)
	}
	return nil
}

// addFolders adds those of uris that are new and on disk, and returns them.
func (s *server) addFolders(uris []uriParam) (added []folder) {
	for _, u := range uris {
		if f := (folder{u.URI, diskPath(u.URI)}); f.path != "" && s.folderIndex(f.path) < 0 {
			s.folders = append(slices.Clip(s.folders), f)
			added = append(added, f)
		}
	}
	return added
}

func (s *server) folderIndex(path string) int {
	return slices.IndexFunc(s.folders, func(f folder) bool { return f.path == path })
}
