// Starts and opens examples/browser-app for each test of the file that imports this.
import { currentPage } from './browser.js';
import { startProgram } from './running-program.js';

export let page, app;
let pageErrors;

export async function open(url) {
  await page.goto(url);
  await page.waitForSelector('main:not([inert])');
  await app.printed(/login/);
  app.lines.length = 0;
}

beforeEach(async () => {
  app = await startProgram('examples/browser-app/start.js');
  page = currentPage();
  pageErrors = [];
  page.on('pageerror', (error) => pageErrors.push(error));
  await open(app.url);
});
afterEach(() => expect(pageErrors).toEqual([]));

export const click = (name) => page.getByRole('button', { name }).click();
export const result = () => page.textContent('#result:not(:empty)');

/** Changes a control, and waits until the server has heard. */
export const change = (action) => Promise.all([page.waitForResponse('**/switches'), action()]);
export const turnOn = (name) => change(() => page.getByRole('switch', { name }).check());
export async function failWith503(howOften) {
  await change(() => page.selectOption('select', howOften));
  await turnOn('Fail with 503');
}

/** How often the server gave each answer, with all orders counted together. */
export function requests() {
  const counts = {};
  for (const line of app.lines.map((line) => line.replace(/\/\d+/, ''))) {
    counts[line] = (counts[line] ?? 0) + 1;
  }
  return counts;
}

/** The text of each row of the timeline, without the lengths of its random waits. */
export async function rows() {
  // Found and read in one task, since a row that is under way is replaced on each frame.
  const texts = await page.evaluate(
    `[...document.querySelectorAll('.call')].map((call) => call.innerText)`,
  );
  return texts.map((text) => text.replace(/\d+ ms/g, 'wait').replace(/\n+/g, ', '));
}
