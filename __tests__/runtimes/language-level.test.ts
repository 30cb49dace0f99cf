import { readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { Linter } from 'eslint';
import { ROOT } from '../support/programs.js';

test.each([
  ['esm', 'module'],
  ['cjs', 'commonjs'],
])('dist/%s is written in ES2020', (folder, sourceType) => {
  const root = path.join(ROOT, 'dist', folder);
  const files = readdirSync(root, { recursive: true }).filter((file) => file.endsWith('.js'));
  const config = { languageOptions: { ecmaVersion: 2020, sourceType } };
  const errors = files.flatMap((file) =>
    new Linter()
      .verify(readFileSync(path.join(root, file), 'utf8'), config, { allowInlineConfig: false })
      .map(({ line, message }) => `${file}:${line} ${message}`),
  );
  expect(files).toContain('index.js');
  expect(errors).toEqual([]);
});
