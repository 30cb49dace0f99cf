import { build } from 'esbuild';
import { ROOT, runProgram } from '../support/programs.js';

test('no plugin keeps an idle process alive', async () => {
  expect(await runProgram('__tests__/fixtures/idle-plugins.js')).toBe('ETIMEDOUT\n');
});

test('a waiting call lets go of its request, and tokenRefresh of a refresh that no call needs', async () => {
  const { fields, ...held } = JSON.parse(await runProgram('__tests__/fixtures/waiting-call.js'));
  expect(held).toEqual({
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
  // The first error has been collected by then, so the one at `stop()` is a copy.
  expect(fields.first).toMatchObject({ traceId: 'trace-1', request: 'object' });
  const stack = expect.stringContaining(fields.first.message);
  expect(fields.atStop).toEqual({ ...fields.first, stack, request: undefined });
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
