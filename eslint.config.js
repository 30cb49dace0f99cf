import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Keeps imports running one way: `folder` may import nothing that matches `forbidden`. */
const layer = (folder, ...forbidden) => ({
  files: [`lib/${folder}/**`],
  rules: {
    'no-restricted-imports': ['error', { patterns: forbidden.map((regex) => ({ regex })) }],
  },
});
const ANY_PACKAGE = '^[^.]';

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  { ignores: ['lib/**'], languageOptions: { globals: globals.node } },
  { files: ['examples/browser-app/demo/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['__tests__/**/*.ts'],
    extends: [ts.configs.recommended],
    languageOptions: { globals: globals.jest },
  },
  {
    files: ['lib/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // What a user's code throws is passed on as it is, whether or not it is an Error.
      '@typescript-eslint/only-throw-error': 'off',
      '@typescript-eslint/prefer-promise-reject-errors': 'off',
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  layer('core', ANY_PACKAGE, '^\\.\\./'),
  layer('http', ANY_PACKAGE, '^\\.\\./(?!core/)'),
  layer('axios', '^(?!axios$|\\.)', '\\./(lite|plugins|config|testing|distributed|download|otel)/'),
  // Whatever lite imports, its users download.
  layer(
    'lite',
    '^(?!axios$|\\.)',
    '^\\.\\./(?!(axios/(config-fields|current-install|instance)|core/(policy|types|values)|http/(methods|retry-after|statuses))\\.js)',
  ),
  layer(
    'labels',
    ANY_PACKAGE,
    '^\\.\\./(?!axios/types|core/(call-internals|plugin|policy|values)|http/statuses)',
  ),
  layer(
    'plugins',
    ANY_PACKAGE,
    '^(\\.\\./)+(?!\\.\\./|queue/|shared/|labels/|axios/types|core/(abort-controller|call-internals|check|circuit-events|clock|observe|plugin|plugin-review|types|values)\\.js)',
  ),
  // These use the engine's internal hooks, and so more of the engine than other plugins may.
  layer('plugins/hedge', ANY_PACKAGE, '^\\.\\./\\.\\./(?!axios/|core/|http/|labels/)'),
  layer('plugins/token-refresh', ANY_PACKAGE, '^\\.\\./\\.\\./(?!axios/|core/|http/|labels/)'),
);
