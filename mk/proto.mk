PROTO := framework/proto
LINT += lint-proto

# buf comes prebuilt from npm, because compiling it takes minutes.
BUF_VERSION := 1.75.0
BUF := $(TOOLS)/buf-$(BUF_VERSION)/node_modules/.bin/buf
$(BUF):
	npm install --silent --no-audit --no-fund --prefix $(TOOLS)/buf-$(BUF_VERSION) @bufbuild/buf@$(BUF_VERSION)

.PHONY: generate lint-proto proto-baseline

generate: $(BUF)
	GOBIN="$(CURDIR)/$(TOOLS)/bin" go install google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12
	GOBIN="$(CURDIR)/$(TOOLS)/bin" go install google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2
	PATH="$(CURDIR)/$(TOOLS)/bin:$$PATH" $(BUF) generate $(PROTO) --template $(PROTO)/buf.gen.yaml --output $(PROTO)

lint-proto: $(BUF)
	$(BUF) lint $(PROTO)
	$(BUF) format $(PROTO) --diff --exit-code
	$(BUF) breaking $(PROTO) --against $(PROTO)/baseline.binpb

# Records the protocol as released, so that its additions can no longer be taken back.
proto-baseline: lint-proto
	$(BUF) build $(PROTO) --exclude-source-info --output $(PROTO)/baseline.binpb
