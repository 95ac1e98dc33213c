"use strict";

const js = require("./.tools/node/node_modules/@eslint/js");
const globals = require("./.tools/node/node_modules/globals");

// A folder with a configuration of its own, such as the report's, is linted by that one.
module.exports = [
  { ignores: [".tools/", "bin/", "dist/", "**/.venv/", "**/target/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { curly: "error", eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
  { files: ["**/*.js"], languageOptions: { sourceType: "commonjs" } },
];
