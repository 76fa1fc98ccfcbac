import js from "@eslint/js";

export default [
  js.configs.recommended,
  { languageOptions: { globals: { console: "readonly", process: "readonly", URL: "readonly" } } },
  // tsc knows the browser's names, and checks them.
  { files: ["gateway/http/console/*.js"], rules: { "no-undef": "off" } },
];
