// Checks the package as users get it: packed or from git, installed outside the checkout.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const root = process.cwd();
const scratch = mkdtempSync(path.join(tmpdir(), 'axios-retry-policy-'));
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: 'inherit' });
const tool = (name) => path.join(root, 'node_modules/.bin', name);

const RETRY_AND_RESUME = `
  const answers = [
    (response) => response.writeHead(503).end(),
    (response) => response.end(),
    (response) => {
      response.writeHead(200, { etag: '"1"', 'content-length': 4 });
      response.write('ab', () => response.socket.end());
    },
    (response) => response.writeHead(206, { etag: '"1"', 'content-range': 'bytes 2-3/4' }).end('cd'),
    (response) => response.writeHead(503).end(),
    (response) => response.end(),
  ];
  const server = http.createServer((_, response) => answers.shift()(response));
  server.listen(0, '127.0.0.1', async () => {
    const api = axios.create({ baseURL: 'http://127.0.0.1:' + server.address().port, proxy: false });
    installRetry(api, definePolicy(parsePolicy({ retries: 1 }), { clock: virtualClock() }));
    console.log((await api.get('/')).config.retryState.attempt);
    console.log(await text((await download(api, '/')).data));
    installLite(api, { wait: 0 });
    console.log((await api.get('/')).config.retryState.attempt);
    server.close().closeAllConnections();
  });
`;
const IMPORTS = {
  http: 'node:http',
  '{ text }': 'node:stream/consumers',
  axios: 'axios',
  '{ definePolicy, installRetry }': 'axios-retry-policy',
  '{ parsePolicy }': 'axios-retry-policy/config',
  '{ download }': 'axios-retry-policy/download',
  '{ installRetry as installLite }': 'axios-retry-policy/lite',
  '{ virtualClock }': 'axios-retry-policy/testing',
};
const SYNTAXES = {
  mjs: ([names, from]) => `import ${names} from '${from}';`,
  cjs: ([names, from]) => `const ${names.replace(' as ', ': ')} = require('${from}');`,
};

const fixtures = path.join(root, '__tests__/fixtures');
// Programs for today's types, and for those of each release. Each is compiled by itself, since the
// main entry widens the type of `retry`.
const TYPED_PROGRAMS = [
  'consumer-types.ts',
  'consumer-lite-types.ts',
  ...readdirSync(path.join(fixtures, 'released-types')).map((name) => `released-types/${name}`),
];
const OPTIONAL_PEERS = ['@opentelemetry/api', 'rate-limiter-flexible'];

function checkInstalled(name, source, axios) {
  const app = path.join(scratch, name);
  mkdirSync(app);
  writeFileSync(path.join(app, 'package.json'), '{ "private": true }');
  const install = (...packages) =>
    run(app, 'npm', 'install', '--no-audit', '--no-fund', '--loglevel=error', ...packages);
  install(source, axios);

  for (const [extension, importLine] of Object.entries(SYNTAXES)) {
    const file = path.join(app, `app.${extension}`);
    writeFileSync(file, Object.entries(IMPORTS).map(importLine).join('\n') + RETRY_AND_RESUME);
    const output = execFileSync(process.execPath, [file], { encoding: 'utf8', timeout: 20_000 });
    assert.equal(output, '2\nabcd\n2\n', `${name} under ${extension}`);
  }

  // Only now, since the program above must run without them.
  install(...OPTIONAL_PEERS);
  // axios 0.27 declares an ES default export in a CommonJS file, which only CommonJS code can use.
  const extensions = axios.includes('@0.') ? ['cts'] : ['mts', 'cts'];
  const resolutions = [
    ...extensions.map((extension) => [extension, 'node16', 'node16']),
    ['ts', 'esnext', 'bundler'],
  ];
  const programs = TYPED_PROGRAMS.flatMap((fixture) => resolutions.map((one) => [fixture, ...one]));
  for (const [fixture, extension, module, resolution] of programs) {
    const file = `${path.basename(fixture, '.ts')}.${extension}`;
    copyFileSync(path.join(fixtures, fixture), path.join(app, file));
    run(
      app,
      tool('tsc'),
      file,
      '--noEmit',
      '--strict',
      '--target',
      'es2022',
      '--module',
      module,
      '--moduleResolution',
      resolution,
    );
  }
  console.log(
    `${name} with ${axios}: retries and resumes under import and require, and its types hold`,
  );
}

try {
  run(root, 'npm', 'pack', '--loglevel=error', '--pack-destination', scratch);
  const tarball = path.join(scratch, readdirSync(scratch)[0]);
  run(root, tool('publint'), 'run', tarball, '--strict');
  run(root, tool('attw'), tarball, '--format', 'table-flipped');
  checkInstalled('tarball', tarball, 'axios@1');
  checkInstalled('tarball-oldest', tarball, 'axios@0.27.2');
  checkInstalled('git', `git+${pathToFileURL(root)}`, 'axios@1.6.8');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
