// Drives examples/browser-app, and counts the requests in its server's log.
import { setTimeout as sleep } from 'node:timers/promises';
import { currentPage } from '../support/browser.js';
import { startProgram } from '../support/running-program.js';

let page, app, pageErrors;

beforeEach(async () => {
  app = await startProgram('examples/browser-app/start.js');
  page = currentPage();
  pageErrors = [];
  page.on('pageerror', (error) => pageErrors.push(error));
  await page.goto(app.url);
  await page.waitForSelector('main:not([inert])');
  await app.printed(/login/);
  app.lines.length = 0;
});
afterEach(() => expect(pageErrors).toEqual([]));

const click = (name) => page.getByRole('button', { name }).click();
const result = () => page.textContent('#result:not(:empty)');

/** Changes a control, and waits until the server has heard. */
const change = (action) => Promise.all([page.waitForResponse('**/switches'), action()]);
const turnOn = (name) => change(() => page.getByRole('switch', { name }).check());
async function failWith503(howOften) {
  await change(() => page.selectOption('select', howOften));
  await turnOn('Fail with 503');
}

async function setOffline(isOffline) {
  await page.context().setOffline(isOffline);
  await page.waitForFunction(`navigator.onLine === ${!isOffline}`);
}

/** How often the server gave each answer, with all orders counted together. */
function requests() {
  const counts = {};
  for (const line of app.lines.map((line) => line.replace(/\/\d+/, ''))) {
    counts[line] = (counts[line] ?? 0) + 1;
  }
  return counts;
}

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

  expect(await result()).toMatch(/^0 of 10 succeeded.*401/);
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

test('calls that are made offline are sent once, when the network is back', async () => {
  await setOffline(true);
  await click('Load an order');
  await click('Place an order');
  await sleep(1000);
  expect([requests(), await page.isVisible('#spinner')]).toEqual([{}, true]);

  await setOffline(false);
  await page.waitForSelector('.outcome.good >> nth=1');
  expect(requests()).toEqual({ 'GET /api/orders 200': 1, 'POST /api/orders 201': 1 });
});

// `npm run docs:timeline` saves what this test draws.
test('the timeline shows every attempt and wait', async () => {
  await page.setViewportSize({ width: 1200, height: 720 });
  await setOffline(true);
  await click('Place an order');
  await sleep(1200);
  await change(() => setOffline(false));

  await turnOn('Expire the token');
  await failWith503('twice');
  // In one task, so that all three are sent with the expired token.
  await page.evaluate(`for (const id of ['load-one', 'load-one', 'place']) window[id].click()`);
  await page.waitForSelector('.outcome:not(:empty) >> nth=4');

  const rows = await page.$$eval('.call', (calls) =>
    calls.map((call) => call.innerText.replace(/\d+ ms/g, 'wait').replace(/\n+/g, ', ')),
  );
  expect(rows).toEqual([
    'GET /orders/1, 401, token, 503, wait, 503, wait, 200, success',
    'GET /orders/2, 401, token, 503, wait, 503, wait, 200, success',
    'POST /orders, 401, token, 503, method-not-allowed',
    'POST /token, 200, success',
    'POST /orders, offline, 201, success',
  ]);
  const path = process.env.SAVE_TIMELINE;
  if (path) await page.locator('#timeline').screenshot({ path });
});
