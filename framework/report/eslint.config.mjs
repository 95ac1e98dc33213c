import { createRequire } from "node:module";

// The linter's packages are installed under .tools, where an import from this folder would not look.
const require = createRequire(`${import.meta.dirname}/../../.tools/node/`);

export default [
  require("@eslint/js").configs.recommended,
  {
    files: ["assets/*.js"],
    languageOptions: { globals: require("globals").browser },
    rules: {
      eqeqeq: "error",
      "no-shadow": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: "Users' text must stay text: build elements with dom.js." })),
      ],
    },
  },
];
