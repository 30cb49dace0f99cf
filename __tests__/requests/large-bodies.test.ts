// The copy of a large body is put off, which no interceptor and no server may notice.
import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import axios from 'axios';
import { failure, install, mocked, reasonOf } from '../support/helpers.js';

const large = () => ({ rows: Array.from({ length: 300 }, (_, id) => ({ id, at: new Date(id) })) });
const wireOf = (sent) => sent.map(({ data, headers }) => [data, headers['Content-Type']]);

const INTERCEPTORS = {
  'sets a header': (config) => void (config.headers['X-A'] = '1'),
  'edits in place': (config) => void (config.data.rows[0].id += 1),
  'edits a Date': (config) =>
    void config.data.rows[1].at.setTime(config.data.rows[1].at.getTime() + 1),
  'wraps the body': (config) => void (config.data = { wrapped: config.data }),
  'replaces the body unread': (config) => void (config.data = { other: 1 }),
  'deletes the body': (config) => void delete config.data,
  'spreads the config': (config) => ({ ...config }),
  'leaves the body out': ({ baseURL, url, method, headers, adapter }) => ({
    baseURL,
    url,
    method,
    headers,
    adapter,
  }),
  'asks for another type': (config) =>
    void (config.headers['Content-Type'] = 'application/vnd.api+json'),
  'adds a transform that edits'(config) {
    config.transformRequest = [
      (data) => (data.rows[0].id++, data),
      ...axios.defaults.transformRequest,
    ];
  },
};

/** What is sent when the interceptor acts on the attempts that `acts` marks. */
async function send(interceptor, acts, { isInstalled = true, onRetry = (body) => body } = {}) {
  const { api, sent } = mocked([503]);
  const body = large();
  api.interceptors.request.use((config) => (acts[sent.length] && interceptor(config)) || config);
  if (isInstalled) install(api, { retries: acts.length - 1, onRetry: () => onRetry(body) });
  await api.put('/', body).catch(() => {});
  return wireOf(sent);
}

test.each(Object.entries(INTERCEPTORS))(
  'with an interceptor that %s, each attempt is as without us',
  async (_, interceptor) => {
    const [[untouched], [touched]] = await Promise.all(
      [0, 1].map((acts) => send(interceptor, [acts], { isInstalled: false })),
    );
    for (const acts of [
      [1, 1, 1],
      [0, 1, 1],
      [1, 0, 1],
      [0, 1, 0],
      [0, 0, 0],
    ]) {
      expect([acts, await send(interceptor, acts)]).toEqual([
        acts,
        acts.map((one) => (one ? touched : untouched)),
      ]);
    }
  },
);

test.each([[[0, 0, 0]], [[0, 0, 1]], [[1, 1, 1]]])(
  "the caller's later edits reach no retry, if the body is read at %j",
  async (acts) => {
    const onRetry = (body) => body.rows[0].id++;
    const wire = await send((config) => void config.data.rows, acts, { onRetry });
    expect(wire).toEqual(Array(3).fill([JSON.stringify(large()), 'application/json']));
  },
);

test('a body that nobody touches is encoded once, and never copied', async () => {
  const { api, sent } = mocked([503, 503, 200]);
  api.interceptors.request.use((config) => config);
  install(api, { beforeSend() {} });
  const ownKeys = jest.fn(Reflect.ownKeys);
  const { config } = await api.put('/', [...large().rows, new Proxy({ id: 1 }, { ownKeys })]);
  expect([sent.length, ownKeys.mock.calls.length]).toEqual([3, 1]);
  expect(Object.getOwnPropertyDescriptor(config, 'data')).toMatchObject({
    value: sent[0].data,
    enumerable: true,
  });
});

test('a small body can be logged by an interceptor', async () => {
  const { api } = mocked([503, 200]);
  const logs = [];
  api.interceptors.request.use((config) => (logs.push(inspect(config)), config));
  install(api);
  await api.put('/', { name: 'visible' });
  expect(logs).toEqual(Array(2).fill(expect.stringContaining('visible')));
});

test('a beforeRetry that an interceptor sets edits the body as it was', async () => {
  const { api, sent } = mocked([503]);
  const beforeRetry = ({ config }) => config.data.rows[0].id++;
  api.interceptors.request.use((config) => Object.assign(config, { retry: { beforeRetry } }));
  install(api, { retries: 2 });
  const body = large();
  await failure(api.put('/', body));
  expect([sent.map(({ data }) => JSON.parse(data).rows[0].id), body.rows[0].id]).toEqual([
    [0, 1, 2],
    0,
  ]);
});

test('a stream deep in a large form is sent once', async () => {
  const { api } = mocked([503]);
  api.interceptors.request.use((config) => config);
  install(api);
  const form = { ids: [...Array(300).keys()], file: Readable.from(['payload']) };
  expect(await reasonOf(api.putForm('/', form))).toBe('body-not-replayable');
});

test("the caller's later edits reach no retry of a urlencoded body", async () => {
  const { api, sent } = mocked([503]);
  const body = large();
  api.interceptors.request.use((config) => (sent.length > 0 && config.data.rows, config));
  install(api, { retries: 1, onRetry: () => body.rows[0].id++ });
  const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
  await failure(api.put('/', body, { headers }));
  expect(sent.map(({ data }) => data)).toEqual([sent[0].data, sent[0].data]);
});
