// Runs the service against a flaky upstream, and takes it through one fault after another.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { reply, startServer } from '../support/server.js';

const faults = { flaky: [503, 503], hanging: ['hang'], broken: [500, 500, 500, 500], busy: [429] };
const UPSTREAM_URL = await startServer(({ url }, response) => {
  const id = url.split('/').at(-1);
  const fault = faults[id]?.shift() ?? 200;
  if (fault !== 'hang') reply(response, fault, { id }, fault === 429 ? { 'retry-after': 20 } : {});
});

const service = spawn(process.execPath, [fileURLToPath(new URL('service.js', import.meta.url))], {
  env: { ...process.env, UPSTREAM_URL, UPSTREAM_TOKEN: 'secret', no_proxy: '127.0.0.1' },
});
const exit = once(service, 'exit');
const log = createInterface(service.stderr).on('line', (line) => console.log(`  service  ${line}`));
const [greeting] = await once(createInterface(service.stdout), 'line');
const serviceURL = greeting.split(' ').at(-1);

async function show(title, id) {
  console.log(`\n${title}`);
  const response = await fetch(`${serviceURL}/products/${id}`);
  const body = await response.text();
  await sleep(50); // Lets the service's log come first.
  console.log(`  caller   got ${response.status} ${body}`);
}

await show('The upstream fails twice', 'flaky');
await show('The upstream hangs, and attemptTimeout ends the attempt', 'hanging');
await show('One route is broken for good', 'broken');
log.once('line', () => service.kill('SIGTERM'));
await show('The upstream asks for 20 s of patience, and the service gets a SIGTERM', 'busy');
console.log(`  service  exited with code ${(await exit)[0]}`);
