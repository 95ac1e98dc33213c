// Package report shows stored studies as one HTML page: written to a file by [Write], or served live by [Dashboard].
//
// The page holds its data as JSON and draws itself with the scripts in assets. They add users' text only as
// text nodes, and the page's content security policy lets it load nothing and run no other script.
package report

import (
	"context"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"text/template"

	"github.com/kernel-qa/kqa/framework/store"
)

// Source is one study of a page. The page compares several.
type Source struct {
	// Name tells the study from others with the same settings, such as by the name of its file.
	Name     string
	Snapshot *store.Snapshot
}

//go:embed assets/*.js assets/*.css assets/page.html
var assets embed.FS

// Write writes a page that needs no other file and no network.
func Write(ctx context.Context, w io.Writer, sources []Source) error {
	studies := describe(sources)
	for i, source := range sources {
		var err error
		if studies[i].Insights, err = analyze(ctx, source.Snapshot, len(sources)); err != nil {
			return err
		}
	}
	// Marshal escapes <, > and &, so no text can end the element that holds the data.
	data, err := json.Marshal(page{Studies: studies})
	if err != nil {
		return err
	}
	return writePage(w, data)
}

func writePage(w io.Writer, data []byte) error {
	layout, err := template.ParseFS(assets, "assets/page.html")
	if err != nil {
		return err
	}
	script, err := join("assets/*.js")
	if err != nil {
		return err
	}
	style, err := join("assets/*.css")
	if err != nil {
		return err
	}
	policy := fmt.Sprintf("default-src 'none'; script-src '%s'; style-src '%s'; img-src data:; connect-src 'self'", digest(script), digest(style))
	return layout.Execute(w, map[string]string{"Policy": policy, "Style": string(style), "Script": string(script), "Data": string(data)})
}

// join concatenates assets. The scripts become one module, so their imports of each other are dropped.
// Carriage returns go too, since a browser drops them before it checks the digest.
func join(pattern string) ([]byte, error) {
	names, err := fs.Glob(assets, pattern)
	if err != nil {
		return nil, err
	}
	var joined []byte
	for _, name := range names {
		content, err := assets.ReadFile(name)
		if err != nil {
			return nil, err
		}
		joined = append(joined, content...)
	}
	return regexp.MustCompile(`(?m)^import .*\n|\r`).ReplaceAll(joined, nil), nil
}

func digest(content []byte) string {
	sum := sha256.Sum256(content)
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}
