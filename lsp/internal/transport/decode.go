package transport

import (
	"bytes"
	"encoding/json"
	"reflect"

	"go.lsp.dev/protocol"
)

// Unmarshal decodes a client's JSON into the value that v points to.
//
// Lua has one kind of table, so its clients send [] for an empty object, or {}
// for an empty list. A message that does not fit as it stands is read again
// without its empty members, which in LSP mean what missing ones do.
func Unmarshal(data []byte, v any) error {
	err := protocol.Unmarshal(data, v)
	if err == nil {
		return nil
	}
	var tree any
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if decoder.Decode(&tree) != nil {
		return err
	}
	plain, err := json.Marshal(withoutEmpties(tree))
	if err != nil {
		return err
	}
	reflect.ValueOf(v).Elem().SetZero()
	return protocol.Unmarshal(plain, v)
}

// withoutEmpties drops the empty members of the objects in a JSON value. An empty
// list that is no member becomes an object, since LSP has no lists of lists.
func withoutEmpties(value any) any {
	if isEmpty(value) {
		return map[string]any{}
	}
	switch value := value.(type) {
	case []any:
		for i, item := range value {
			value[i] = withoutEmpties(item)
		}
	case map[string]any:
		for name, member := range value {
			if isEmpty(member) {
				delete(value, name)
			} else {
				value[name] = withoutEmpties(member)
			}
		}
	}
	return value
}

func isEmpty(value any) bool {
	list, isList := value.([]any)
	object, isObject := value.(map[string]any)
	return isList && len(list) == 0 || isObject && len(object) == 0
}
