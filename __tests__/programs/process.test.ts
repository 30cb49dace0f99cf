import { build } from 'esbuild';
import { ROOT, runProgram } from '../support/programs.js';

test('no plugin keeps an idle process alive', async () => {
  expect(await runProgram('__tests__/fixtures/idle-plugins.js')).toBe('ETIMEDOUT\n');
});

test('a waiting call lets go of its request, and tokenRefresh of a refresh that no call needs', async () => {
  expect(JSON.parse(await runProgram('__tests__/fixtures/waiting-call.js'))).toEqual({
    isRequestGone: true,
    stopped: [
      'Request failed with status code 503',
      'ERR_BAD_RESPONSE',
      503,
      { why: 'busy' },
      '/busy',
      'stopped',
    ],
    isRefreshGone: true,
  });
});

test('a bundle of installRetry has no plugin in it, and imports only axios', async () => {
  const { metafile } = await build({
    stdin: { contents: "export { installRetry } from 'axios-retry-policy'", resolveDir: ROOT },
    bundle: true,
    format: 'esm',
    external: ['axios'],
    metafile: true,
    write: false,
  });
  const [{ inputs, imports }] = Object.values(metafile.outputs);
  const included = Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0);
  expect(included).toContain('dist/esm/axios/install.js');
  expect(included.filter((file) => /plugins|presets|rate-limit|retry-call/.test(file))).toEqual([]);
  expect([...new Set(imports.map(({ path }) => path))]).toEqual(['axios']);
});
