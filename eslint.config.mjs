import js from "@eslint/js";
import globals from "globals";

const MARKUP = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [
  { ignores: ["**/target/", "contracts/out/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  {
    files: ["web/**/*.js"],
    rules: {
      "no-restricted-properties": ["error", ...MARKUP.map((property) => ({ property, message: "Use ui/dom.js." }))],
    },
  },
  { files: ["web/**/*.js"], ignores: ["web/lib/**"], languageOptions: { globals: globals.browser } },
  { files: ["web/lib/**/*.js"], languageOptions: { globals: globals["shared-node-browser"] } },
  // Tests pass functions to the browser.
  { files: ["tests/**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ["bench/peers/*.js", "examples/**/*.js", "**/*.mjs"], languageOptions: { globals: globals.node } },
  { files: ["script/solc", "script/halmos"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
];
