// The example app when its network is away, or goes away.
import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  app,
  change,
  click,
  open,
  page,
  requests,
  result,
  rows,
  turnOn,
} from '../support/browser-app.js';
import { setOffline } from '../support/browser.js';

/** A way to the app that can be cut. Chromium's offline mode spares a request that is under way. */
async function startLink() {
  const sockets = new Set<net.Socket>();
  let isUp = true;
  const server = net.createServer((near) => {
    if (!isUp) return near.destroy();
    const far = net.connect(Number(new URL(app.url).port), '127.0.0.1');
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as net.AddressInfo).port}`,
    cut() {
      isUp = false;
      for (const socket of sockets) socket.destroy();
    },
    mend: () => (isUp = true),
    close: () => server.close(),
  };
}

test('calls that are made offline show as held, and are sent once when the network is back', async () => {
  await setOffline(true);
  await click('Load an order');
  await click('Place an order');
  await sleep(1000);
  expect([requests(), await page.isVisible('#spinner')]).toEqual([{}, true]);
  expect(await page.isVisible('#offline')).toBe(true);
  expect(await rows()).toEqual([
    'GET /orders/1, offline, Held by TanStack Query',
    'POST /orders, offline, Held, and tried anyway after 30 s',
  ]);

  await setOffline(false);
  await page.waitForSelector('.outcome.good >> nth=1');
  expect(requests()).toEqual({ 'GET /api/orders 200': 1, 'POST /api/orders 201': 1 });
  expect(await page.isVisible('#offline')).toBe(false);
  expect(await rows()).toEqual([
    'GET /orders/1, offline, 200, Succeeded',
    'POST /orders, offline, 201, Succeeded',
  ]);
});

test('after 30 s offline a POST is tried, and a GET is still held, as the page says', async () => {
  await page.clock.install();
  await open(app.url);
  await setOffline(true);
  await click('Load an order');
  await click('Place an order');
  await page.waitForSelector('.step.offline');
  await page.clock.fastForward(30_000);
  await page.waitForSelector('.outcome');

  expect(await rows()).toEqual([
    'GET /orders/1, offline, Held by TanStack Query',
    expect.stringMatching(/^POST \/orders, offline, (network|connect), /),
  ]);
});

test('a POST that loses its network is not sent twice, and its fate is unknown', async () => {
  const link = await startLink();
  try {
    await open(link.url);
    await turnOn('Answer slowly');
    await click('Place an order');
    await app.printed(/POST \/api\/orders/);
    // While offline a retry would be held, and so would reach the server afterwards.
    await setOffline(true);
    link.cut();
    await page.waitForSelector('.step.failure');
    link.mend();
    await change(() => setOffline(false));

    const said = await result();
    await sleep(1500); // Longer than the first wait of either retrier.
    expect(requests()).toEqual({ 'POST /api/orders 201': 1 });
    expect(said).toMatch(/^Fate unknown \(method-not-allowed\)\..*the server may have acted/);
    expect(await rows()).toEqual(['POST /orders, network, Fate unknown method-not-allowed']);
  } finally {
    link.cut();
    link.close();
  }
});
