import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['build/'] },
  js.configs.recommended,
  {
    files: ['htdocs/**'],
    languageOptions: { globals: { ...globals.browser, CodeMirror: 'readonly' } },
    // Queries and results are text, never markup.
    rules: {
      'no-restricted-properties': ['error', ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({ property }))],
    },
  },
  { files: ['t/**'], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
