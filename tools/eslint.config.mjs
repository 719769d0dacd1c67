import js from '@eslint/js';
import globals from 'globals';

export default [
  js.configs.recommended,
  {files: ['**/*.js'], languageOptions: {sourceType: 'script', globals: globals.browser}},
  // These files share one scope, in which tsc finds any undefined name.
  {files: ['replay/report/*.js', 'pacs/web/page/*.js'], rules: {'no-undef': 'off', 'no-unused-vars': ['error', {vars: 'local'}]}},
];
