import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    // The scripts of a page are joined and share their names, which tsc checks across files.
    files: ["**/*.js"],
    languageOptions: { sourceType: "script" },
    rules: { "no-undef": "off", "no-unused-vars": ["error", { vars: "local" }] },
  },
];
