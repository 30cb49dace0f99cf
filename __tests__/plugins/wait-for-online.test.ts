import { parsePolicy } from '../../lib/config/index.js';
import { browserPolicy, definePolicy, installRetry, waitForOnline } from '../../lib/index.js';
import {
  deferred,
  failure,
  install,
  mocked,
  never,
  nextTurn,
  reasonOf,
  until,
} from '../support/helpers.js';

const lost = () => Promise.reject({ code: 'ERR_NETWORK', message: 'Network Error' });

/** Stands in for a page. The browser tests use a real one. */
function openPage(onLine = true, serviceWorker) {
  const window = new EventTarget();
  const navigator = { onLine, serviceWorker };
  for (const [name, value] of Object.entries({ window, navigator })) {
    Object.defineProperty(globalThis, name, { value, configurable: true });
  }
  return (state) => {
    navigator.onLine = state === 'online';
    window.dispatchEvent(new Event(state));
  };
}

afterEach(() => {
  delete globalThis.window;
  delete globalThis.navigator;
});

test('a POST made offline is sent once, when the network is back', async () => {
  const go = openPage();
  const { api, sent } = mocked([200]);
  installRetry(api, browserPolicy());
  go('offline');
  const call = api.post('/', {});
  await nextTurn();
  expect(sent).toHaveLength(0);
  go('online');
  await call;
  expect(sent).toHaveLength(1);
});

test.each([
  [undefined, 30_000],
  [{ maxWait: 5 }, 5],
])('with %j the attempt goes anyway after %i ms', async (options, ms) => {
  const go = openPage();
  const { api } = mocked([lost]);
  const { clock } = install(api, { plugins: [waitForOnline(options)] });
  go('offline');
  expect([(await failure(api.post('/'))).code, clock.sleeps]).toEqual(['ERR_NETWORK', [ms]]);
});

test('navigator.onLine is believed only after a failure, and until a response', async () => {
  openPage(false);
  const { api } = mocked([200, lost, 404, 200]);
  const { clock } = install(api, { retries: 0, plugins: [waitForOnline()] });
  const waitsAfterEach = [];
  for (let call = 0; call < 4; call++) {
    await api.get('/').catch(() => {});
    waitsAfterEach.push(clock.sleeps.length);
  }
  expect(waitsAfterEach).toEqual([0, 0, 1, 1]);
});

test('a response lets the held attempts go', async () => {
  const go = openPage();
  const answer = deferred();
  const { api, sent } = mocked([() => answer.promise, 200]);
  installRetry(api, { plugins: [waitForOnline({ maxWait: Infinity })] });
  const first = api.get('/');
  await until(() => sent.length === 1);
  go('offline');
  const held = api.get('/');
  answer.resolve([200]);
  await first;
  expect((await held).status).toBe(200);
});

describe('in a page with a service worker', () => {
  const IN_CONTROL = { controller: {} };

  test.each([
    ['the first attempt of a GET is not held', IN_CONTROL, {}, [200], []],
    ['its retry is held', IN_CONTROL, {}, [lost, 200], [100, 30_000]],
    ['a GET without retries is held', IN_CONTROL, { retry: false }, [200], [30_000]],
    ['a PUT is held', IN_CONTROL, { method: 'put' }, [200], [30_000]],
    ['a GET is held until the worker is in control', { controller: null }, {}, [200], [30_000]],
  ])('%s', async (_, serviceWorker, config, replies, sleeps) => {
    const go = openPage(true, serviceWorker);
    const { api } = mocked(replies);
    const { clock } = install(api, { plugins: [waitForOnline()] });
    go('offline');
    await api.request({ url: '/', ...config });
    expect(clock.sleeps).toEqual(sleeps);
  });

  test("a GET's answer lets no POST go, whether held already or made later", async () => {
    const go = openPage(true, IN_CONTROL);
    const { api, sent } = mocked([200]);
    installRetry(api, { plugins: [waitForOnline({ maxWait: Infinity })] });
    const inFlight = api.get('/');
    go('offline');
    const posts = [api.post('/')];
    await inFlight;
    posts.push(api.post('/'));
    await nextTurn();
    expect(sent.map(({ method }) => method)).toEqual(['get']);
    go('online');
    await Promise.all(posts);
    expect(sent.map(({ method }) => method)).toEqual(['get', 'post', 'post']);
  });

  test('a GET that fails on the network has navigator.onLine believed', async () => {
    openPage(false, IN_CONTROL);
    const { api } = mocked([lost, 200]);
    const { clock } = install(api, { plugins: [waitForOnline()] });
    await api.get('/');
    expect(clock.sleeps).toEqual([100, 30_000]);
  });
});

test('a cancelled call is never sent, and leaves no timer', async () => {
  const go = openPage();
  const { api, sent } = mocked([200]);
  const sleep = jest.fn(never);
  installRetry(api, browserPolicy({ clock: { now: () => 0, random: () => 0, sleep } }));
  go('offline');
  const controller = new AbortController();
  const call = reasonOf(api.post('/', {}, { signal: controller.signal }));
  controller.abort();
  expect([await call, sleep.mock.calls[0][1].aborted]).toEqual(['canceled', true]);
  go('online');
  await nextTurn();
  expect(sent).toHaveLength(0);
});

test('outside a browser it does nothing', async () => {
  const { api } = mocked([lost, 200]);
  const { clock } = install(api, { plugins: [waitForOnline()] });
  await api.get('/');
  expect(clock.sleeps).toEqual([100]);
});

test.each([
  [{}, { waitForOnline: { maxWait: '1m' } }, [60_000]],
  [undefined, { waitForOnline: 'off' }, []],
])('policy data over %j sets it by %j', async (base, plugins, sleeps) => {
  const go = openPage();
  const { api } = mocked([200]);
  const { clock } = install(api, definePolicy(base ?? browserPolicy(), parsePolicy({ plugins })));
  go('offline');
  await api.get('/');
  expect(clock.sleeps).toEqual(sleeps);
});
