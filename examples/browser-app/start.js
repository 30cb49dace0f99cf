// Bundles the page, serves it and its API on loopback, and opens it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { handleApi } from './demo/api-server.js';

const inDemo = (name) => fileURLToPath(new URL(`demo/${name}`, import.meta.url));
const { outputFiles } = buildSync({
  entryPoints: [inDemo('page.js')],
  bundle: true,
  format: 'esm',
  write: false,
});
const files = new Map([
  ['/', ['text/html', readFileSync(inDemo('index.html'))]],
  ['/style.css', ['text/css', readFileSync(inDemo('style.css'))]],
  ['/page.js', ['text/javascript', outputFiles[0].contents]],
]);

const server = http.createServer((request, response) => {
  if (!files.has(request.url)) return handleApi(request, response);
  const [type, content] = files.get(request.url);
  response.writeHead(200, { 'content-type': `${type}; charset=utf-8` }).end(content);
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const url = `http://127.0.0.1:${server.address().port}`;
console.log(`The app is at ${url} until you press Ctrl+C. Its API's requests follow.`);
if (process.stdout.isTTY) {
  const opener = { darwin: 'open', win32: 'explorer' }[process.platform] ?? 'xdg-open';
  spawn(opener, [url], { stdio: 'ignore', detached: true }).on('error', () =>
    console.log('Open that address in a browser.'),
  );
}
