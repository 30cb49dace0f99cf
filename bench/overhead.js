// What a large body and a retry cost, as a ratio. Subjects take turns in short batches, so that drift hits all alike.
import { PLUGINS, client, withoutIo } from './support/subjects.js';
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
  return [label, base, ...PLUGINS.map((name) => ratioOf(name).toFixed(2))];
}

const MEGABYTE_OF_JSON = {
  rows: Array.from({ length: 12_400 }, (_, id) => ({
    id,
    name: `customer ${id}`,
    tags: ['new', 'paid'],
    address: { zip: '12345' },
  })),
};

const putting = (hasInterceptor) => (subject) => {
  const api = client(subject, withoutIo());
  if (hasInterceptor) api.interceptors.request.use((config) => config);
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
  const all = ['bare', ...PLUGINS];
  const rows = [
    await compare('PUT of 1 MB of JSON', all, putting(false), { rounds: 200, batch: 1 }),
    await compare('The same with a request interceptor', all, putting(true), {
      rounds: 200,
      batch: 1,
    }),
    await withoutWaits(() =>
      compare(
        'Three retries, waits excluded',
        ['axios-retry', PLUGINS[0], 'retry-axios'],
        failingThrice,
        { rounds: 300, batch: 20 },
      ),
    ),
  ];
  printTable('Time per call', ['Call', 'Baseline', ...PLUGINS], rows);
}
