// What can be seen of the example app on a phone, and with forced colours.
import { click, page, turnOn } from '../support/browser-app.js';

test('at 390 px the prompt to sign in is on the screen, and no row is cut off', async () => {
  const [width, height] = [390, 664];
  await page.setViewportSize({ width, height });
  await turnOn('Expire the refresh token');
  await click('Load an order');
  await page.waitForSelector('.outcome >> nth=1');

  for (const top of [0, 10_000]) {
    await page.evaluate(`scrollTo(0, ${top})`);
    const prompt = await page.locator('#login').boundingBox();
    expect(prompt.y).toBeGreaterThanOrEqual(0);
    expect(prompt.y + prompt.height).toBeLessThanOrEqual(height);
  }
  const boxes = await page.$$eval('#login, .name, .track, .outcome, .reason, .tick', (nodes) =>
    nodes.map((node) => node.getBoundingClientRect().toJSON()),
  );
  expect(boxes.filter(({ left, right }) => left < 0 || right > width)).toEqual([]);
  expect((await page.locator('.track').first().boundingBox()).width).toBeGreaterThan(width / 2);
});

test('with forced colours a switch shows, and looks different when it is on', async () => {
  await page.emulateMedia({ forcedColors: 'active' });
  const control = page.getByRole('switch', { name: 'Answer slowly' });
  const clip = await control.boundingBox();
  // By script, since a focus ring alone would make the pictures differ.
  async function picture(change) {
    await control.evaluate(change);
    return (await page.screenshot({ clip })).toString('base64');
  }

  const off = await picture((input) => (input.checked = false));
  const on = await picture((input) => (input.checked = true));
  const absent = await picture((input) => (input.style.opacity = '0'));
  expect(new Set([off, on, absent]).size).toBe(3);
});
