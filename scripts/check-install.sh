#!/usr/bin/env bash
# Installs kqa in both ways that docs/install.md gives, and runs init, run and report with each, outside the checkout.
# Run it as make check-install. It takes this platform's archive from dist/, and the clone has only what is committed.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT

try() {
  local kqa=$1 folder="$away/$2"
  mkdir "$folder"
  cd "$folder"
  "$kqa" version
  "$kqa" init "my study" >/dev/null
  "$kqa" run "my study/study.hcl" --budget 15 --json >summary.json 2>run.log || { cat run.log; exit 1; }
  python3 -c 'import json; s = json.load(open("summary.json")); assert (s["evaluations"], s["failed"]) == (15, 0) and s["best"], s'
  "$kqa" report "my study/study.hcl" --output report.html
  grep -qi '</html>' report.html
  echo "ok: $2"
}

cd "$checkout/dist"
shasum -a 256 --check --quiet SHA256SUMS
tar -C "$away" -xzf kqa-*-"$(go env GOHOSTOS)-$(go env GOHOSTARCH)".tar.gz
try "$(echo "$away"/kqa-*/kqa)" "from the archive"

git clone --quiet "file://$checkout" "$away/clone"
(cd "$away/clone" && CGO_ENABLED=0 GOBIN="$away/bin" go install -trimpath ./cmd/kqa)
rm -rf "$away/clone"
try "$away/bin/kqa" "from go install"
