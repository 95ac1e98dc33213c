package job

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// input is a file that each trial gets, filled in from a template. All its other bytes stay as they are.
type input struct {
	name     string
	template template
	encoding encoding.Encoding
	mode     fs.FileMode
}

func (p *Plan) setTemplates(config plugin.Config) error {
	sources := config.Options.StringMap("templates")
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		if !filepath.IsLocal(name) {
			return fmt.Errorf("%s must lie inside the trial's folder", name)
		}
		path := p.inStudy(sources[name])
		if !isFile(path) {
			return fmt.Errorf(`there is no file %s; an entry reads "file to write" = "template"`, path)
		}
		in, err := readInput(path, config.Variables)
		if err != nil {
			return fmt.Errorf("%s: %w", sources[name], err)
		}
		in.name = filepath.Clean(name)
		p.inputs = append(p.inputs, in)
	}
	return nil
}

func readInput(path string, labels []string) (input, error) {
	info, err := os.Stat(path)
	if err != nil {
		return input{}, err
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return input{}, err
	}
	in := input{encoding: encoding.Nop, mode: info.Mode().Perm() | 0o200}
	if bytes.HasPrefix(content, []byte{0xFF, 0xFE}) {
		in.encoding = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	} else if bytes.HasPrefix(content, []byte{0xFE, 0xFF}) {
		in.encoding = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	if content, err = in.encoding.NewDecoder().Bytes(content); err != nil {
		return input{}, err
	}
	if in.template, err = parseTemplate(string(content), labels); err != nil {
		return input{}, err
	}
	switch {
	case len(in.template.placeholders) > 0:
		return in, nil
	case bytes.IndexByte(content, 0) >= 0:
		return input{}, errors.New("holds zero bytes: save it as UTF-8, or as UTF-16 with a byte-order mark")
	default:
		return input{}, errors.New("has no placeholder such as {{x}}: list a file that never changes under files")
	}
}

func (in input) write(folder string, values map[string]any) error {
	text, err := in.template.fill(values)
	if err == nil {
		text, err = in.encoding.NewEncoder().String(text)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	path := filepath.Join(folder, in.name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text), in.mode)
}

func (p *Plan) setCopies(config plugin.Config) error {
	for _, name := range config.Options.Strings("files") {
		source := p.inStudy(name)
		if _, err := os.Stat(source); err != nil {
			return fmt.Errorf("there is no file or folder %s", source)
		}
		if relative, err := filepath.Rel(source, p.workDirectory); err == nil && filepath.IsLocal(relative) {
			return fmt.Errorf("%q holds the trials' folders, so it cannot be copied into them: list the files themselves", name)
		}
		if slices.ContainsFunc(p.copies, func(other string) bool { return filepath.Base(other) == filepath.Base(source) }) {
			return fmt.Errorf("two entries would both be copied to %s", filepath.Base(source))
		}
		p.copies = append(p.copies, source)
	}
	return nil
}

func copyInto(folder, source string) error {
	target := filepath.Join(folder, filepath.Base(source))
	from, err := os.Open(source)
	if err != nil {
		return err
	}
	defer from.Close()
	info, err := from.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		return os.CopyFS(target, os.DirFS(source))
	}
	to, err := os.OpenFile(target, os.O_CREATE|os.O_WRONLY|os.O_TRUNC, info.Mode().Perm()|0o200)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, from)
	return errors.Join(err, to.Close())
}
