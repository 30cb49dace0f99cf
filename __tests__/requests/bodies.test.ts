import http from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import axios from 'axios';
import NodeForm from 'form-data';
import {
  adapters,
  failure,
  install,
  isLatestAxios,
  mocked,
  reasonOf,
  until,
  using,
} from '../support/helpers.js';
import { serve } from '../support/server.js';

const stream = (text = 'payload') => Readable.from([Buffer.from(text)]);
const filled = (form, value = 'payload') => (form.append('field', value), form);
const isAxios1 = axios.VERSION.startsWith('1');

/** The body without its random boundary, once the headers are seen to match it. */
function checkedBody({ headers, body }) {
  if (headers['content-length']) expect(Number(headers['content-length'])).toBe(body.length);
  const boundary = headers['content-type']?.split('boundary=')[1];
  if (!boundary) return body;
  expect(body.trimEnd().endsWith(`--${boundary}--`)).toBe(true);
  return body.replaceAll(boundary, '');
}

const BODIES = [
  ['an object', () => ({ a: 'payload', at: new Date(0) })],
  ['a string', () => 'payload'],
  ['a Buffer', () => Buffer.from('payload')],
  ['URLSearchParams', () => filled(new URLSearchParams())],
  ['a form-data form', () => filled(filled(new NodeForm()), Buffer.from('bytes'))],
  ...(isAxios1
    ? [
        ['a Blob', () => new Blob(['payload'])],
        ['FormData', () => filled(filled(new FormData()), new Blob(['bytes']))],
      ]
    : []),
];

describe.each([
  ['rerun', false],
  ['rerun', true],
  ['once', true],
])('%s, with an interceptor: %s', (interceptors, hasInterceptor) => {
  const setUp = async (defaults = {}) => {
    const served = await serve([503, 'reset', 200], defaults);
    install(served.api, { interceptors });
    if (hasInterceptor) {
      served.api.interceptors.request.use((config) => (config.data.append?.('extra', 'x'), config));
    }
    return served;
  };

  test.each(BODIES)('%s is resent whole', async (_, make) => {
    const { api, hits } = await setUp();
    await api.put('/', make());
    expect(hits[0].body).toContain('payload');
    expect(hits.map(checkedBody)).toEqual(Array(3).fill(checkedBody(hits[0])));
    expect(new Set(hits.map(({ headers }) => headers['content-type']?.split(';')[0])).size).toBe(1);
  });

  test('putForm is resent whole', async () => {
    const { api, hits } = await setUp();
    await api.putForm('/', { name: 'payload', note: 'bytes' });
    expect(hits[2].body).toMatch(/payload[^]*bytes/);
    expect(hits.map(checkedBody)).toEqual(Array(3).fill(checkedBody(hits[0])));
  });

  test('what the caller does to the data afterwards does not reach a retry', async () => {
    const { api, hits } = await setUp();
    const data = { rows: [{ id: 1 }] };
    await api.put('/', data, { retry: { onRetry: () => data.rows[0].id++ } });
    expect(hits.map(({ body }) => body)).toEqual(Array(3).fill('{"rows":[{"id":1}]}'));
  });

  test('a transformRequest that edits in place does not compound', async () => {
    const transformRequest = [(data) => (data.rows.push(1), JSON.stringify(data))];
    const { api, hits } = await setUp({ transformRequest });
    await api.put('/', { rows: [] });
    expect(hits.map(({ body }) => body)).toEqual(Array(3).fill('{"rows":[1]}'));
  });

  test.each([
    ['a stream', (api) => api.put('/', stream())],
    ['a stream in a form', (api) => api.put('/', filled(new NodeForm(), stream()))],
    ['a stream in putForm', (api) => api.putForm('/', { file: stream() })],
  ])('%s is sent once', async (_, send) => {
    const { api, hits } = await setUp();
    expect([await reasonOf(send(api)), hits.length]).toEqual(['body-not-replayable', 1]);
    expect(hits[0].body).toContain('payload');
  });
});

test("each copy of a form-data form has the form's listeners, in lists of its own", async () => {
  const form = filled(new NodeForm());
  // A single listener is kept without a list.
  form.on('end', () => {}).on('end', () => {});
  const counts = [];
  const adapter = async (config) => {
    counts.push(config.data.listenerCount('end'));
    config.data.on('end', () => {});
    return { status: 503, headers: {}, config };
  };
  const { api } = mocked([]);
  install(api);
  await api.put('/', form, { adapter });
  expect(counts).toEqual([2, 2, 2, 2]);
});

describe('a body factory', () => {
  test.each([
    ['a stream', async () => stream()],
    ['a form with a stream', () => filled(new NodeForm(), stream())],
  ])('makes %s for each retry', async (_, body) => {
    const { api, hits } = await serve([503, 503, 200]);
    install(api);
    await api.put('/', await body(), { retry: { body } });
    expect(hits[2].body).toContain('payload');
    expect(hits.map(checkedBody)).toEqual(Array(3).fill(checkedBody(hits[0])));
  });

  test.each([
    ['a longer string', () => 'a longer body', '13'],
    ['a stream', () => stream('again'), '5'],
  ])('gets the right Content-Length for %s', async (_, body, length) => {
    const { api, hits } = await serve([503, 200]);
    install(api);
    await api.put('/', stream('first'), { headers: { 'Content-Length': '5' }, retry: { body } });
    expect([hits[1].headers['content-length'], `${hits[1].body.length}`]).toEqual([length, length]);
  });

  test.each([
    ['a factory', (api, used) => api.put('/', used, { retry: { body: () => used } })],
    [
      'an interceptor',
      (api, used) => {
        api.interceptors.request.use((config) => ({ ...config, data: used }));
        return api.put('/');
      },
    ],
  ])('%s that hands back a used stream sends nothing empty', async (_, send) => {
    const { api, hits } = await serve([503, 200]);
    install(api);
    const error = await failure(send(api, stream()));
    expect([error.response.status, error.config.retryState.reason]).toEqual([
      503,
      'body-not-replayable',
    ]);
    expect(hits.map(({ body }) => body)).toEqual(['payload']);
  });

  test('closes the stream that it replaces', async () => {
    const { api, server } = await serve([200]);
    server.once('request', (request) => request.socket.destroy());
    install(api);
    const unfinished = new PassThrough();
    unfinished.write('start');
    await api.put('/', unfinished, { retry: { body: stream } });
    expect(unfinished.destroyed).toBe(true);
  });
});

if (isLatestAxios) {
  test('a web stream on fetch is sent once, or remade', async () => {
    const { api, hits } = await serve([503, 503, 200], { adapter: 'fetch' });
    install(api);
    const body = () => new Blob(['payload']).stream();
    expect(await reasonOf(api.put('/', body()))).toBe('body-not-replayable');
    await api.put('/', body(), { retry: { body } });
    expect(hits.map((hit) => hit.body)).toEqual(Array(3).fill('payload'));
  });
}

describe('response streams', () => {
  test.each([
    ...adapters.map((adapter) => [adapter, using(adapter), {}]),
    ['http with a size limit', { maxContentLength: 1e6 }, {}],
    ['http with gzip', {}, { 'content-encoding': 'gzip' }],
  ])('a discarded one is closed on %s', async (_, defaults, headers) => {
    let isClosed = false;
    const endless = (request, response) => {
      request.socket.on('close', () => (isClosed = true));
      response.writeHead(503, headers).write(gzipSync('x').subarray(0, 12));
    };
    const { api } = await serve([endless, 200], { responseType: 'stream', ...defaults });
    install(api);
    expect((await api.get('/')).status).toBe(200);
    await until(() => isClosed);
  });

  test('the final one stays readable, on a pool of one socket', async () => {
    const httpAgent = new http.Agent({ keepAlive: true, maxSockets: 1 });
    const body = 'x'.repeat(300_000);
    const { api } = await serve([[503, {}, body]], { responseType: 'stream', httpAgent });
    install(api);
    const { response } = await failure(api.get('/'));
    expect((await response.data.toArray()).join('')).toBe(body);
  });
});

describe('a body that is an instance of a class', () => {
  test('does not collect edits from one attempt to the next', async () => {
    class Payment {
      amount = 5;
      inCents() {
        this.amount *= 100;
      }
    }
    const { api, hits } = await serve([503, 503, 200]);
    install(api);
    api.interceptors.request.use((config) => (config.data.inCents(), config));
    await api.put('/', new Payment());
    expect(hits.map(({ body }) => body)).toEqual(Array(3).fill('{"amount":500}'));
  });

  test('keeps its private state', async () => {
    class Secretive {
      #id = 7;
      toJSON() {
        return { id: this.#id };
      }
    }
    const { api, hits } = await serve([503, 200]);
    install(api);
    api.interceptors.request.use((config) => config);
    await api.put('/', new Secretive());
    expect(hits.map(({ body }) => body)).toEqual(Array(2).fill('{"id":7}'));
  });

  // axios 0.27 cannot make a form out of a class instance.
  if (!isAxios1) return;
  test('is not resent as a form if it holds a stream', async () => {
    class Upload {
      file = stream();
      describe() {}
    }
    const { api } = await serve([503, 200]);
    install(api);
    expect(await reasonOf(api.putForm('/', new Upload()))).toBe('body-not-replayable');
  });
});

test("an adapter's edits to the body do not compound", async () => {
  const bodies = [];
  const adapter = async (config) => {
    bodies.push((config.data = `[${config.data}]`));
    return { status: 503, headers: {}, config };
  };
  const { api } = await serve([200], { adapter });
  install(api, { retries: 2 });
  await api.put('/', { a: 1 });
  expect(bodies).toEqual(Array(3).fill('[{"a":1}]'));
});

test('a refused retry is reported in place of a response whose stream is gone', async () => {
  const { api } = await serve([503], { responseType: 'stream', validateStatus: null });
  const refusal = { reason: 'rate-limited', code: 'ERR_RATE_LIMITED', message: 'no' };
  install(api, { plugins: [{ admit: ({ attempt }) => (attempt > 1 ? refusal : undefined) }] });
  expect((await failure(api.get('/'))).code).toBe('ERR_RATE_LIMITED');
});

test('a class with private state is resent even after its owner has changed it', async () => {
  class Order {
    #id = 7;
    state = 'new';
    toJSON() {
      return { id: this.#id };
    }
  }
  const { api, hits } = await serve([503, 200]);
  const order = new Order();
  install(api, { onRetry: () => (order.state = 'sending') });
  api.interceptors.request.use((config) => config);
  await api.put('/', order);
  expect(hits.map(({ body }) => body)).toEqual(Array(2).fill('{"id":7}'));
});

test('edits to a Date in the body, or to params of a class, do not compound', async () => {
  class Query {
    page = 1;
    previous() {
      this.page -= 1;
    }
  }
  const { api, hits } = await serve([503, 503, 200]);
  install(api);
  api.interceptors.request.use((config) => {
    config.params.previous();
    config.data.at.setTime(config.data.at.getTime() + 1000);
    return config;
  });
  await api.put('/', { at: new Date(0) }, { params: new Query() });
  expect(hits.map(({ url, body }) => [url, body])).toEqual(
    Array(3).fill(['/?page=0', '{"at":"1970-01-01T00:00:01.000Z"}']),
  );
});
