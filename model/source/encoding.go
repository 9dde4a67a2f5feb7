package source

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// An Encoding is a way in which people's editors save text.
type Encoding int

// The encodings that are read. UTF-16 is known by its byte order mark.
const (
	UTF8 Encoding = iota
	UTF8BOM
	UTF16LE
	UTF16BE
	Windows1252
)

// BOM is the byte order mark, as UTF-8.
const BOM = "\uFEFF"

// String returns the name by which editors know e.
func (e Encoding) String() string {
	return [...]string{"UTF-8", "UTF-8 with BOM", "UTF-16 LE", "UTF-16 BE", "Windows-1252"}[e]
}

// Decoded is the text of a saved file.
type Decoded struct {
	Text     string // valid UTF-8 with no byte order mark, and with its own line ends
	Encoding Encoding
	Guess    Span // the first character that had to be guessed; empty if none was
}

// Decode reads the bytes of a file. It cannot fail: what is neither UTF-8 nor
// marked as UTF-16 is read as Windows-1252.
func Decode(raw []byte) Decoded {
	switch {
	case bytes.HasPrefix(raw, []byte{0xFF, 0xFE}):
		return decodeUTF16(raw[2:], UTF16LE, binary.LittleEndian)
	case bytes.HasPrefix(raw, []byte{0xFE, 0xFF}):
		return decodeUTF16(raw[2:], UTF16BE, binary.BigEndian)
	}
	body, marked := bytes.CutPrefix(raw, []byte(BOM))
	switch {
	case !utf8.Valid(body):
		return decodeWindows1252(body)
	case marked:
		return Decoded{Text: string(body), Encoding: UTF8BOM}
	default:
		return Decoded{Text: string(body), Encoding: UTF8}
	}
}

// A decoder gathers text and remembers its first guess.
type decoder struct {
	text  strings.Builder
	guess Span
}

func (d *decoder) add(r rune, guessed bool) {
	start := d.text.Len()
	d.text.WriteRune(r)
	if guessed && d.guess == (Span{}) {
		d.guess = Span{start, d.text.Len()}
	}
}

func decodeUTF16(raw []byte, encoding Encoding, order binary.ByteOrder) Decoded {
	var d decoder
	for len(raw) >= 2 {
		r := rune(order.Uint16(raw))
		raw = raw[2:]
		if utf16.IsSurrogate(r) && len(raw) >= 2 {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(raw))); pair != utf8.RuneError {
				r, raw = pair, raw[2:]
			}
		}
		d.add(r, utf16.IsSurrogate(r))
	}
	if len(raw) == 1 {
		d.add(utf8.RuneError, true)
	}
	return Decoded{d.text.String(), encoding, d.guess}
}

func decodeWindows1252(raw []byte) Decoded {
	var d decoder
	bad := firstInvalid(raw)
	for i, b := range raw {
		d.add(fromWindows1252(b), i == bad)
	}
	return Decoded{d.text.String(), Windows1252, d.guess}
}

func firstInvalid(raw []byte) int {
	at := 0
	for at < len(raw) {
		r, size := utf8.DecodeRune(raw[at:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		at += size
	}
	return at
}

// fromWindows1252 gives the five unassigned bytes their own code points, as
// Windows does, so that writing the text back gives the same bytes.
func fromWindows1252(b byte) rune {
	if r := charmap.Windows1252.DecodeByte(b); r != utf8.RuneError {
		return r
	}
	return rune(b)
}

// Encode returns text as a file in encoding e holds it. It reports false if
// such a file would not be read back as the same text.
func Encode(text string, e Encoding) ([]byte, bool) {
	switch e {
	case UTF8BOM:
		return []byte(BOM + text), true
	case UTF16LE:
		return encodeUTF16(text, binary.LittleEndian), true
	case UTF16BE:
		return encodeUTF16(text, binary.BigEndian), true
	case Windows1252:
		return encodeWindows1252(text)
	default:
		return []byte(text), !strings.HasPrefix(text, BOM)
	}
}

func encodeUTF16(text string, order binary.AppendByteOrder) []byte {
	var raw []byte
	for _, unit := range utf16.Encode([]rune(BOM + text)) {
		raw = order.AppendUint16(raw, unit)
	}
	return raw
}

func encodeWindows1252(text string) ([]byte, bool) {
	raw := make([]byte, 0, len(text))
	for _, r := range text {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = byte(r)
		}
		raw = append(raw, b)
	}
	// Besides what the code page lacks, this finds text such as "Ã©", whose
	// bytes would be taken for UTF-8.
	if Decode(raw).Text != text {
		return nil, false
	}
	return raw, true
}
