// Makes the calls with one subject, prints how each ended, and then must exit by itself.
import http from 'node:http';
import { Readable } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import { isRetryableError } from 'axios-retry';
import { LITE, OURS, client } from '../support/subjects.js';
import { runCalls } from '../support/tools.js';
import { bodyOf, kindOf, orUnsettled, payloadOf } from './calls.js';

const CALLS_AT_ONCE = 200;

const { subject, baseURL, calls, seed } = JSON.parse(process.argv[2]);
const defaults = {
  baseURL,
  timeout: 1000,
  httpAgent: new http.Agent({ keepAlive: true }),
  // Without this, axios-retry spends one timeout on all attempts together.
  ...(subject === 'axios-retry' && { 'axios-retry': { shouldResetTimeout: true } }),
};
const [api, unwrapping] = [0, 1].map(() => client(subject, defaults, { retries: 5, wait: 100 }));
unwrapping.interceptors.response.use((response) => response.data);

// Only the main entry makes keys. For the others, the caller makes one and allows the POST.
const keyed = (id) =>
  subject === OURS
    ? { retry: { idempotencyKey: true } }
    : {
        headers: { 'Idempotency-Key': `key-${id}` },
        retry: { allowedMethods: ['POST'] },
        'axios-retry': { retryCondition: isRetryableError },
        raxConfig: { httpMethodsToRetry: ['POST'] },
      };

const streamOf = (id) => Readable.from([Buffer.from(bodyOf(seed, id))]);
// Lite has no `body` option and would refuse it, so it sends such a stream once.
const remade = (id) => (subject === LITE ? {} : { retry: { body: () => streamOf(id) } });
const dataOf = (response) => response.data;

const SENDERS = {
  get: (id) => api.get(`/${id}`).then(dataOf),
  'unwrapped-get': (id) => unwrapping.get(`/${id}`),
  put: (id) => api.put(`/${id}`, payloadOf(id)).then(dataOf),
  post: (id) => api.post(`/${id}`, payloadOf(id)).then(dataOf),
  'keyed-post': (id) => api.post(`/${id}`, payloadOf(id), keyed(id)).then(dataOf),
  stream: (id) => api.put(`/${id}`, streamOf(id)).then(dataOf),
  'remade-stream': (id) => api.put(`/${id}`, streamOf(id), remade(id)).then(dataOf),
};

const endings = [];
await runCalls(calls, CALLS_AT_ONCE, async (id) => {
  endings[id] = await orUnsettled(
    SENDERS[kindOf(seed, id)](id).then(
      (data) => (isDeepStrictEqual(data, payloadOf(id)) ? 'right' : 'wrong'),
      () => 'failed',
    ),
  );
});
console.log(JSON.stringify(endings));
