import js from "@eslint/js";
import globals from "globals";

// These are older than the checks. Any other file is linted, and must ask for types with @ts-check.
const UNCHECKED = [
  "static/sw.js",
  "static/js/{boot,notices,offline,runtime,settings,transfer,worker}.js",
  "webapp/bundling/**",
];

const typed = {
  create: (context) => ({
    Program(node) {
      if (!context.sourceCode.text.startsWith("// @ts-check")) context.report({ node, message: "Start with // @ts-check." });
    },
  }),
};

export default [
  { ignores: UNCHECKED },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.browser, Bokeh: "readonly" } } },
  { ignores: ["tools/**"], plugins: { local: { rules: { typed } } }, rules: { "local/typed": "error" } },
];
