// Runs the service against a flaky upstream, and takes it through one fault after another.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { reply, startServer } from '../support/server.js';

const faults = {
  flaky: [503, 503],
  hanging: ['hang'],
  broken: [500, 500, 500, 500],
  slow: Array(10).fill('slow'),
  queued: [503],
  busy: [429],
};
let isDown = false;
const UPSTREAM_URL = await startServer(({ url }, response) => {
  const id = url.split('/').at(-1);
  const fault = isDown ? 503 : (faults[id]?.shift() ?? 200);
  if (fault === 'slow') setTimeout(reply, 1500, response, 200);
  else if (fault !== 'hang')
    reply(response, fault, { id }, fault === 429 ? { 'retry-after': 20 } : {});
});

const service = spawn(process.execPath, [fileURLToPath(new URL('service.js', import.meta.url))], {
  env: { ...process.env, UPSTREAM_URL, UPSTREAM_TOKEN: 'secret', no_proxy: '127.0.0.1' },
});
const exit = once(service, 'exit');
const log = createInterface(service.stderr).on('line', (line) => {
  // Each call that fails in the outage has lines too, which would bury the circuit's.
  if (!isDown || line.startsWith('Circuit')) console.log(`  service  ${line}`);
});
const [greeting] = await once(createInterface(service.stdout), 'line');
const serviceURL = greeting.split(' ').at(-1);

const scene = (title) => console.log(`\n${title}`);
const flood = (count, path) =>
  Promise.all(Array.from({ length: count }, async () => (await fetch(serviceURL + path)).text()));

async function show(path, method = 'GET') {
  const response = await fetch(serviceURL + path, { method });
  const body = await response.text();
  await sleep(50); // Lets the service's log come first.
  console.log(`  caller   got ${response.status} ${body}`);
}

scene('The upstream fails twice');
await show('/products/flaky');

scene('The upstream hangs, and attemptTimeout ends the attempt');
await show('/products/hanging');

scene('One route is broken for good');
await show('/products/broken');

scene('Ten slow calls fill the limit: a read waits in the queue, and an order never leaves it');
const slowCalls = flood(10, '/products/slow');
while (faults.slow.length > 0) await sleep(10);
await Promise.all([show('/orders/1', 'POST'), show('/products/queued'), slowCalls]);

scene('The upstream goes down under 100 calls, and is back 5 s later');
isDown = true;
await flood(100, '/products/1');
await sleep(5000);
isDown = false;
await show('/products/1');

scene('The upstream asks for 20 s of patience, and the service gets a SIGTERM');
log.once('line', () => service.kill('SIGTERM'));
await show('/products/busy');
console.log(`  service  exited with code ${(await exit)[0]}`);
