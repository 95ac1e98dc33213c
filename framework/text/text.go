// Package text decodes files as editors, shells and spreadsheets save them.
package text

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

var errBinary = errors.New("this is not a text file")

const byteOrderMark = "\ufeff"

// codePages are the encodings that a file cannot declare, most likely first.
var codePages = []encoding.Encoding{
	charmap.Windows1252, charmap.Windows1250, charmap.Windows1251, charmap.Windows1253, charmap.Windows1254,
	charmap.Windows1255, charmap.Windows1256, charmap.Windows1257, charmap.Windows1258, charmap.Windows874,
	japanese.ShiftJIS, simplifiedchinese.GBK, korean.EUCKR, traditionalchinese.Big5,
	charmap.Macintosh, charmap.CodePage850, charmap.CodePage437,
}

// Decode returns data as UTF-8, without a byte-order mark and with its line ends as they are.
// It recognizes UTF-8, UTF-16 and UTF-32. Anything else is guessed: it is read in the code page
// under which most of the expected words appear, or else in Windows-1252.
// An expected word whose UTF-8 was once misread as Windows-1252 is put right.
func Decode(data []byte, expected ...string) (decoded string, guessed bool, err error) {
	switch wide := wideEncoding(data); {
	case wide != nil:
		decoded = decodeAs(wide, data)
	case utf8.Valid(data):
		decoded = string(data)
	default:
		decoded, guessed = decodeCodePage(bytes.TrimPrefix(data, []byte(byteOrderMark)), expected), true
	}
	if strings.ContainsRune(decoded, 0) {
		return "", false, errBinary
	}
	decoded = ungarble(decoded, expected)
	// DOS programs end a file with Ctrl-Z.
	return strings.TrimSuffix(strings.TrimLeft(decoded, byteOrderMark), "\x1a"), guessed, nil
}

// UnixLines turns the line ends of Windows and of the classic Mac OS into "\n".
func UnixLines(content string) string {
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(content)
}

func wideEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Without a mark, UTF-16 shows in the zero byte that goes with each ASCII character.
	var zeros [2]int
	for i, b := range data[:min(len(data), 1024)] {
		if b == 0 {
			zeros[i%2]++
		}
	}
	enough := min(len(data), 1024) / 8
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), !starts("\xfe\xff") && zeros[1] > enough+4*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), zeros[0] > enough+4*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	default:
		return nil
	}
}

func decodeCodePage(data []byte, expected []string) string {
	var telling []string
	for _, word := range expected {
		if utf8.RuneCountInString(word) < len(word) {
			telling = append(telling, strings.ToLower(word))
		}
	}
	best, most := "", -1
	for _, page := range codePages {
		decoded := decodeAs(page, data)
		lower := strings.ToLower(norm.NFC.String(decoded))
		found := 0
		for _, word := range telling {
			if strings.Contains(lower, word) {
				found++
			}
		}
		if found > most {
			best, most = decoded, found
		}
		if most == len(telling) {
			break
		}
	}
	return best
}

// ungarble turns "acÃ©tone" back into "acétone". Excel does that to UTF-8 that has no byte-order mark.
func ungarble(content string, expected []string) string {
	var pairs []string
	// Longer words go first, since one word may begin another.
	for _, word := range slices.SortedFunc(slices.Values(expected), func(a, b string) int { return len(b) - len(a) }) {
		garbled := decodeAs(charmap.Windows1252, []byte(word))
		if garbled != word && !strings.ContainsRune(garbled, utf8.RuneError) && !slices.Contains(expected, garbled) {
			pairs = append(pairs, garbled, word)
		}
	}
	if len(pairs) == 0 {
		return content
	}
	return strings.NewReplacer(pairs...).Replace(content)
}

func decodeAs(from encoding.Encoding, data []byte) string {
	decoded, _ := from.NewDecoder().Bytes(data) // these decoders replace what they cannot read, and never fail
	return string(decoded)
}
