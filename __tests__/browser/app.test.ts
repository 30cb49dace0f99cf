// Drives examples/browser-app, and counts the requests in its server's log.
import { setTimeout as sleep } from 'node:timers/promises';
import {
  change,
  click,
  failWith503,
  page,
  requests,
  result,
  rows,
  turnOn,
} from '../support/browser-app.js';
import { setOffline } from '../support/browser.js';

test('ten calls with an expired token share one refresh', async () => {
  await turnOn('Expire the token');
  await click('Load ten orders');

  expect(await result()).toBe('10 of 10 succeeded.');
  expect(requests()).toEqual({
    'GET /api/orders 401': 10,
    'POST /api/token 200': 1,
    'GET /api/orders 200': 10,
  });
  expect([await page.isVisible('#login'), await page.isVisible('#spinner')]).toEqual([
    false,
    false,
  ]);
});

test('an expired refresh token ends at the login, with no loop', async () => {
  await turnOn('Expire the refresh token');
  await click('Load ten orders');

  expect(await result()).toBe(
    '0 of 10 succeeded. Session ended (stopped). Request failed with status code 401.',
  );
  await sleep(1500); // Longer than the first wait of either retrier.
  expect(requests()).toEqual({ 'GET /api/orders 401': 10, 'POST /api/token 401': 1 });
  expect([await page.isVisible('#login'), await page.isVisible('#spinner')]).toEqual([true, false]);

  await click('Sign in');
  await page.waitForSelector('#login', { state: 'hidden' });
  await click('Load an order');
  expect(await result()).toBe('1 of 1 succeeded.');
});

test('TanStack Query does not multiply the retries, and a POST gets none', async () => {
  await failWith503('always');
  await click('Load an order');
  expect(await result()).toMatch(/^0 of 1 succeeded.*503/);
  await click('Place an order');
  expect(await result()).toMatch(/^0 of 1 succeeded.*503/);

  expect(requests()).toEqual({ 'GET /api/orders 503': 3, 'POST /api/orders 503': 1 });
  expect(await page.isVisible('#spinner')).toBe(false);
});

test('an answer that takes over 10 s is not cut off', async () => {
  await turnOn('Answer slowly');
  await click('Place an order');
  await sleep(10_000);
  expect(await page.isVisible('#spinner')).toBe(true);

  expect(await result()).toBe('1 of 1 succeeded.');
  expect(requests()).toEqual({ 'POST /api/orders 201': 1 });
});

test('the result line is about the last press, though an earlier one ends later', async () => {
  await failWith503('twice');
  await page.evaluate(`for (const id of ['load-one', 'place']) window[id].click()`);
  await page.waitForSelector('.outcome.good');

  expect(await result()).toBe(
    '0 of 1 succeeded. Not safe to send twice (method-not-allowed). Request failed with status code 503.',
  );
});

// `npm run docs:timeline` saves what this test draws.
test('the timeline shows every attempt and wait', async () => {
  await page.setViewportSize({ width: 1200, height: 720 });
  await setOffline(true);
  await click('Place an order');
  await sleep(1200);
  await change(() => setOffline(false));
  // Calls that begin before this one has ended would join its chart.
  await page.waitForSelector('.outcome.good');

  await turnOn('Expire the token');
  await failWith503('twice');
  // In one task, so that all three are sent with the expired token.
  await page.evaluate(`for (const id of ['load-one', 'load-one', 'place']) window[id].click()`);
  await page.waitForSelector('.outcome:not(:empty) >> nth=4');

  expect(await rows()).toEqual([
    'GET /orders/1, 401, token, 503, wait, 503, wait, 200, Succeeded',
    'GET /orders/2, 401, token, 503, wait, 503, wait, 200, Succeeded',
    'POST /orders, 401, token, 503, Not safe to send twice method-not-allowed',
    'POST /token, 200, Succeeded',
    'POST /orders, offline, 201, Succeeded',
  ]);
  const path = process.env.SAVE_TIMELINE;
  if (path) await page.locator('#timeline').screenshot({ path });
});
