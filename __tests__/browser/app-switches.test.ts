// The switches of the example app, and the faults that they turn on in its server.
import {
  app,
  change,
  click,
  failWith503,
  open,
  page,
  result,
  turnOn,
} from '../support/browser-app.js';
import { setOffline } from '../support/browser.js';

const switchFor = (name) => page.getByRole('switch', { name });

/** Returns once the page has also read the switches again, as it does after each press. */
async function placeOrder() {
  await change(() => click('Place an order'));
  return result();
}

test('the count of failures starts again when its switch or its menu changes', async () => {
  await failWith503('once');
  expect(await placeOrder()).toMatch(/503/);

  await change(() => switchFor('Fail with 503').uncheck());
  await turnOn('Fail with 503');
  expect(await placeOrder()).toMatch(/503/);

  await change(() => page.selectOption('select', 'twice'));
  expect(await placeOrder()).toMatch(/503/);
  expect(await placeOrder()).toMatch(/503/);
  expect(await placeOrder()).toBe('1 of 1 succeeded.');
});

test('a switch that is flipped offline goes back, and the page says why', async () => {
  await setOffline(true);
  await switchFor('Fail with 503').click();
  await page.waitForSelector('#switch-warning');
  expect(await switchFor('Fail with 503').isChecked()).toBe(false);

  await setOffline(false);
  await page.waitForSelector('#switch-warning', { state: 'hidden' });
  expect(await placeOrder()).toBe('1 of 1 succeeded.');
});

test('a reload does not use up the slow answer', async () => {
  await turnOn('Answer slowly');
  await open(app.url);

  expect(await switchFor('Answer slowly').isChecked()).toBe(true);
});
