// What a large body and a retry cost, as a ratio. Subjects take turns in short batches, so that drift hits all alike.
import { WITH_LITE, client, withoutIo } from './support/subjects.js';
import { median, printTable } from './support/tools.js';

const WARM_UP_SHARE = 0.2;

/** The median of each subject's time over the first subject's in the same round. */
async function compare(label, subjects, makeCall, { rounds, batch }) {
  const calls = subjects.map(makeCall);
  const times = subjects.map(() => []);
  for (let round = -rounds * WARM_UP_SHARE; round < rounds; round++) {
    const order = subjects.map((_, index) => index).sort(() => Math.random() - 0.5);
    for (const index of order) {
      const started = performance.now();
      for (let i = 0; i < batch; i++) await calls[index]();
      if (round >= 0) times[index].push(performance.now() - started);
    }
  }
  const ratioOf = (name) =>
    median(times[subjects.indexOf(name)].map((ms, round) => ms / times[0][round]));
  const base = `${subjects[0]}, ${Math.round((median(times[0]) / batch) * 1000)} µs`;
  return [label, base, ...WITH_LITE.map((name) => ratioOf(name).toFixed(2))];
}

const MEGABYTE_OF_JSON = {
  rows: Array.from({ length: 12_400 }, (_, id) => ({
    id,
    name: `customer ${id}`,
    tags: ['new', 'paid'],
    address: { zip: '12345' },
  })),
};

const setHeader = (config) => ((config.headers.Authorization = 'Bearer token'), config);
const readBody = (config) => ((config.headers['X-Rows'] = config.data.rows?.length), config);

/** With `isRetried`, every call of a plugin fails once. Bare axios still makes one PUT. */
const putting = (interceptor, isRetried) => (subject) => {
  let attempts = 0;
  const statusOf = () => (isRetried && subject !== 'bare' && ++attempts % 2 ? 503 : 200);
  const api = client(subject, withoutIo(statusOf), { wait: 1 });
  if (interceptor) api.interceptors.request.use(interceptor);
  return () => api.put('/', MEGABYTE_OF_JSON);
};

function failingThrice(subject) {
  let attempts = 0;
  const api = client(
    subject,
    withoutIo(() => (++attempts % 4 ? 503 : 200)),
    { wait: 1 },
  );
  return () => api.get('/');
}

async function withoutWaits(measure) {
  const realSetTimeout = setTimeout;
  globalThis.setTimeout = (wake) => queueMicrotask(wake);
  try {
    return await measure();
  } finally {
    globalThis.setTimeout = realSetTimeout;
  }
}

export default async function overhead() {
  const put = (label, makeCall) =>
    compare(label, ['bare', ...WITH_LITE], makeCall, { rounds: 200, batch: 1 });
  const rows = await withoutWaits(async () => [
    await put('PUT of 1 MB of JSON', putting()),
    await put('Behind an interceptor that sets a header', putting(setHeader)),
    await put('The same with one retry', putting(setHeader, true)),
    await put('Behind an interceptor that reads the body', putting(readBody)),
    await compare(
      'Three retries, waits excluded',
      [...new Set(['axios-retry', ...WITH_LITE])],
      failingThrice,
      { rounds: 300, batch: 20 },
    ),
  ]);
  printTable('Time per call', ['Call', 'Baseline', ...WITH_LITE], rows);
}
