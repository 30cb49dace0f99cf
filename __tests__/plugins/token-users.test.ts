// tokenRefresh on one instance that calls for many users.
import { inspect } from 'node:util';
import axios from 'axios';
import fc from 'fast-check';
import { logRetries, tokenRefresh } from '../../lib/index.js';
import { deferred, failure, install, mocked, nextTurn, times, until } from '../support/helpers.js';

let warn;
beforeEach(() => (warn = jest.spyOn(console, 'warn').mockImplementation(() => {})));

const turns = async (count) => {
  for (let turn = 0; turn < count; turn++) await nextTurn();
};

/** Accepts only a token that a refresh has made, and answers with it. */
const echo = ({ headers: { Authorization = '' } }) => [
  Authorization.startsWith('new ') ? 200 : 401,
  Authorization,
];
const byUser = ({ config }) => config.params.user;

/** Two users send the same credential. Gives their answers, and the most refreshes that ran at once. */
async function twoUsers(credential, key?) {
  const { api } = mocked([echo]);
  let [running, most] = [0, 0];
  const refresh = async (context) => {
    most = Math.max(most, ++running);
    await turns(3);
    running -= 1;
    return `new ${byUser(context)}`;
  };
  install(api, { plugins: [tokenRefresh({ refresh, key })] });
  const headers = credential === undefined ? {} : { Authorization: credential };
  const ask = async (user) => (await api.get('/', { headers, params: { user } })).data;
  return [await Promise.all([0, 1].map(ask)), most];
}

describe('who shares a refresh', () => {
  test.each([
    undefined,
    '',
    'Bearer ',
    'jwt',
    'Bearer undefined',
    'Token null',
    'Bearer false',
    'Bearer [object Promise]',
  ])('calls with the credential %j take turns', async (credential) => {
    expect(await twoUsers(credential)).toEqual([['new 0', 'new 1'], 1]);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('key: () =>')]]);
  });

  test.each([undefined, null, '', ' ', {}, NaN, 'session_undefined', 'userundefined', 'id:null'])(
    'so do calls with the key %j, whatever their credential, and without a warning',
    async (key) => {
      expect(await twoUsers('Bearer guest', () => key)).toEqual([['new 0', 'new 1'], 1]);
      expect(warn).not.toHaveBeenCalled();
    },
  );

  test.each([
    ['a key', byUser],
    ['an async key', async (context) => byUser(context)],
  ])('with %s, users refresh side by side, and 0 is a name', async (_, key) => {
    expect(await twoUsers(undefined, key)).toEqual([['new 0', 'new 1'], 2]);
  });

  test('a token that only contains such a word is a name', async () => {
    expect(await twoUsers('Bearer annulled')).toEqual([['new 0', 'new 0'], 1]);
  });

  test('a constant key does not join calls with different credentials', async () => {
    const { api } = mocked([echo]);
    const refresh = async ({ config }) => (await nextTurn(), `new ${config.headers.Authorization}`);
    install(api, { plugins: [tokenRefresh({ refresh, key: () => 'app' })] });
    const ask = async (user) => (await api.get('/', { headers: { Authorization: user } })).data;
    expect(await Promise.all(['a', 'b'].map(ask))).toEqual(['new a', 'new b']);
  });

  test("a program's cold calls need one refresh if its interceptor finds the new token", async () => {
    const { api, sent } = mocked([echo]);
    let token;
    api.interceptors.request.use((config) => ((config.headers.Authorization = `${token}`), config));
    const refresh = jest.fn(() => turns(3).then(() => (token = 'new token')));
    install(api, { retries: 1, plugins: [tokenRefresh({ refresh })] });
    await Promise.all(Array.from({ length: 10 }, () => api.post('/')));
    expect([refresh.mock.calls.length, sent.length, warn.mock.calls]).toEqual([1, 20, []]);
  });

  test('a key that throws fails only its own call', async () => {
    const { api } = mocked([echo]);
    const key = ({ config }) => config.params.user.id;
    install(api, { plugins: [tokenRefresh({ refresh: () => 'new token', key })] });
    const ends = await times(2, (id) => api.get('/', { params: id ? { user: { id } } : {} }));
    expect(ends).toMatchObject([{ reason: { name: 'TypeError' } }, { value: { status: 200 } }]);
  });

  test('a call that is cancelled while it waits its turn starts no refresh', async () => {
    const { api, sent } = mocked([401]);
    const first = deferred();
    const refresh = jest.fn(() => first.promise.then(() => Promise.reject(new Error('no'))));
    install(api, { plugins: [tokenRefresh({ refresh })] });
    const controller = new AbortController();
    const ends = times(2, (id) => api.get('/', { signal: id ? controller.signal : undefined }));
    await until(() => sent.length === 2 && refresh.mock.calls.length > 0);
    controller.abort();
    first.resolve();
    expect(await ends).toMatchObject([
      { reason: { response: { status: 401 } } },
      { reason: { code: 'ERR_CANCELED' } },
    ]);
    expect(refresh).toHaveBeenCalledTimes(1);
  });

  test('no key or credential reaches a message or a log', async () => {
    const lines = [];
    const { api } = mocked([401], { headers: { Authorization: 's3cret token' } });
    const refresh = () => Promise.reject({ code: 'ECONNRESET' });
    const log = logRetries({ warn: (line) => lines.push(line) });
    install(api, { plugins: [log, tokenRefresh({ refresh, key: () => 's3cret key' })] });
    const { message, config } = await failure(api.get('/'));
    expect(lines).toEqual([expect.stringContaining('(ERR_TOKEN_REFRESH)')]);
    expect(inspect([lines, message, config.retryState])).not.toContain('s3cret');
  });
});

const call = fc.record({
  after: fc.nat(6),
  takes: fc.nat(4),
  cancelAfter: fc.option(fc.nat(12), { freq: 2 }),
});
const user = fc.record({
  token: fc.constantFrom(undefined, 'Bearer ', 'Bearer undefined', 'own'),
  hasId: fc.boolean(),
  fate: fc.constantFrom('renewed', 'renewed', 'renewed', 'ended', 'canceled', 'outage'),
  refreshTakes: fc.nat(6),
  calls: fc.array(call, { minLength: 1, maxLength: 3 }),
});

const REFRESH_ERRORS = {
  ended: () => ({ response: { status: 400 } }),
  canceled: () => new axios.CanceledError(),
  outage: () => ({ response: { status: 503 } }),
};

describe.each(['rerun', 'once'])('under %s', (interceptors) => {
  test.each([true, false])(
    "nobody gets another user's token, response or error; key: %s",
    async (hasKey) => {
      const seen = new Set();
      const problems = [];

      async function run(specs) {
        const users = specs.map((spec, id) => ({
          ...spec,
          token: spec.token === 'own' ? `old user${id}` : spec.token,
        }));
        const { api } = mocked([
          async (config) => {
            const { user: id, takes } = config.params;
            const owner = /user(\d+)/.exec(config.headers.Authorization)?.[1];
            if (owner && Number(owner) !== id) problems.push(`${id} sent the token of ${owner}`);
            await turns(takes);
            return echo(config);
          },
        ]);
        api.interceptors.request.use((config) => {
          const { token } = users[config.params.user];
          if (token) config.headers.Authorization = token;
          return config;
        });
        async function refresh(context) {
          const id = byUser(context);
          const one = users[id];
          if (one.isRefreshing) problems.push(`${id} spent one refresh token twice`);
          one.isRefreshing = true;
          await turns(one.refreshTakes);
          one.isRefreshing = false;
          if (one.fate !== 'renewed')
            throw Object.assign(REFRESH_ERRORS[one.fate](), { owner: id });
          return (one.token = `new user${id}`);
        }
        const key = (context) => (users[byUser(context)].hasId ? byUser(context) : undefined);
        install(api, {
          interceptors,
          plugins: [tokenRefresh({ refresh, key: hasKey ? key : undefined })],
        });

        const hasOutage = users.some(({ fate }) => fate === 'outage');
        async function ask(id, { after, takes, cancelAfter }) {
          await turns(after);
          const controller = new AbortController();
          if (cancelAfter !== null) void turns(cancelAfter).then(() => controller.abort());
          const config = { params: { user: id, takes }, signal: controller.signal };
          const end = await api.get('/me', config).catch((error) => error);
          const outcome = end.data ? 'served' : (end.response?.status ?? end.code);
          seen.add(outcome);
          expect(end.config.params.user).toBe(id);
          expect(end.data ?? `new user${id}`).toBe(`new user${id}`);
          expect(end.cause?.owner ?? id).toBe(id);
          const own = { renewed: 'served', ended: 401 }[users[id].fate] ?? 'ERR_TOKEN_REFRESH';
          const allowed = [
            own,
            hasOutage && 'ERR_TOKEN_REFRESH',
            cancelAfter !== null && 'ERR_CANCELED',
          ];
          expect(allowed).toContain(outcome);
        }
        await Promise.all(users.flatMap(({ calls }, id) => calls.map((one) => ask(id, one))));
        expect(problems).toEqual([]);
      }

      const users = fc.array(user, { minLength: 2, maxLength: 6 });
      await fc.assert(fc.asyncProperty(users, run), { seed: 7, numRuns: 40 });
      expect(seen).toEqual(new Set(['served', 401, 'ERR_TOKEN_REFRESH', 'ERR_CANCELED']));
    },
  );
});
