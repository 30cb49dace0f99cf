// What an install warns of. Any warning that a test does not take fails it.
import axios from 'axios';
import { installRetry } from '../../lib/index.js';
import { installRetry as installLite } from '../../lib/lite/index.js';
import { failure, mocked } from '../support/helpers.js';
import { takeWarnings } from '../support/no-warnings.js';

const ENTRIES = { main: installRetry, lite: installLite };
const ALL = { allowedMethods: 'all' };
const KEYED = { idempotencyKey: true };

const repeats = (methods) =>
  `axios-retry-policy: a second install now repeats ${methods} for all who share this instance`;

describe.each([
  ['main', 'main'],
  ['lite', 'lite'],
  ['main', 'lite'],
  ['lite', 'main'],
])('an install of %s, and then one of %s', (first, second) => {
  function warningsOf(before, after) {
    const api = axios.create();
    ENTRIES[first](api, before);
    ENTRIES[second](api, after);
    return takeWarnings();
  }

  test.each([
    [{}, ALL, 'POST and PATCH'],
    [{}, { allowedMethods: ['GET', 'post'] }, 'POST'],
    [{ allowedMethods: ['POST'] }, ALL, 'PATCH'],
  ])('%j and then %j warns of %s', (before, after, methods) => {
    expect(warningsOf(before, after)).toEqual([repeats(methods)]);
  });

  test.each([
    [{}, { retries: 9 }],
    [ALL, ALL],
    [ALL, {}],
    [{ allowedMethods: ['GET'] }, { allowedMethods: ['GET', 'PUT', 'DELETE'] }],
  ])('%j and then %j is quiet', (before, after) => {
    expect(warningsOf(before, after)).toEqual([]);
  });

  test('the second is in force, and its calls do not repeat the warning', async () => {
    const { api, sent } = mocked([503]);
    ENTRIES[first](api);
    ENTRIES[second](api, { ...ALL, retries: 1, wait: 0 });
    await failure(api.post('/'));
    expect([sent.length, takeWarnings()]).toEqual([2, [repeats('POST and PATCH')]]);
  });

  test('it is quiet if the first was uninstalled', () => {
    const api = axios.create();
    ENTRIES[first](api).uninstall();
    ENTRIES[second](api, ALL);
    expect(takeWarnings()).toEqual([]);
  });
});

test.each([
  [{}, KEYED, [repeats('POST and PATCH')]],
  [KEYED, { allowedMethods: ['POST'] }, [repeats('POST')]],
  [KEYED, KEYED, []],
  [KEYED, {}, []],
  [ALL, KEYED, []],
])(
  'a key ranks between no retries and allowedMethods: %j and then %j',
  (before, after, warnings) => {
    const api = axios.create();
    installRetry(api, before);
    installRetry(api, after);
    expect(takeWarnings()).toEqual(warnings);
  },
);

test.each([
  [ALL, {}, [repeats('POST and PATCH')]],
  [{}, ALL, []],
])('a second install is compared with the update from %j to %j', (before, update, warnings) => {
  const api = axios.create();
  installRetry(api, before).update(update);
  installRetry(api, ALL);
  expect(takeWarnings()).toEqual(warnings);
});

describe('onRetry', () => {
  const likeAxiosRetry = (count, error, config) => config;
  const WARNING = expect.stringMatching(
    /^axios-retry-policy: onRetry gets one context.*beforeRetry/,
  );

  test.each([
    ['three parameters', likeAxiosRetry, [WARNING]],
    ['three parameters, in a list', [() => {}, likeAxiosRetry], [WARNING]],
    ['one parameter', (context) => context, []],
    ['two parameters', (context, extra) => extra, []],
  ])('with %s', async (_, onRetry, warnings) => {
    const { api } = mocked([503, 200]);
    installRetry(api, { onRetry, wait: 0 });
    expect(takeWarnings()).toEqual(warnings);
    await api.get('/');
    expect(takeWarnings()).toEqual([]);
  });
});
