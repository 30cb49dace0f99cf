import { deferred } from '../support/helpers.js';
import { answer, connectProxy, hangUp, relay, reset, serveTls } from '../support/network.js';
import { closedPort, serve } from '../support/server.js';
import { onWorkerd, program, startWorker } from './launch.js';

const DENO_FLAGS = ['--no-lock', '--cached-only', '--allow-net=127.0.0.1,localhost', '-RES'];
const NODES = [
  ['Node 22', program('node-22/bin/node')],
  ['the latest Node', program('node/bin/node')],
];
const RUNTIMES = [
  ...NODES,
  ['Bun', program('.bin/bun', '--no-install')],
  ['Deno', program('.bin/deno', 'run', ...DENO_FLAGS)],
]
  .flatMap(([name, run]) => ['http', 'fetch'].map((adapter) => [name, adapter, run]))
  .concat([['workerd', 'fetch', onWorkerd]]);

const WHOLE = [200, {}, 'whole'];
const after = async (step) => ({ url: (await serve([step, WHOLE])).url });
const onSocket = (fault) => (request) => fault(request.socket);

async function afterHandshakeFault(fault) {
  const { port } = await serveTls([WHOLE]);
  return { url: `https://127.0.0.1:${await relay(port, fault)}` };
}

const recovered = (kind) => ({ result: 'whole', attempt: 2, kind });
const failed = (attempt, kind, reason) => ({ result: 'error', attempt, kind, reason });
const LOST = expect.stringMatching(/^(connect|network)$/);

/** Runs cases, each a call and the outcome to expect, in one process. */
async function check(run, adapter, policy, cases) {
  const each = (pick) =>
    Object.fromEntries(Object.entries(cases).map(([name, value]) => [name, pick(value)]));
  const calls = each(([request, , more]) => ({
    policy,
    request: { adapter, ...request },
    ...more,
  }));
  expect(await run(calls)).toEqual(each(([, outcome]) => outcome));
}

describe.each(RUNTIMES)('%s with the %s adapter', (name, adapter, run) => {
  test.each(['default', 'servicePolicy'])('retries under the %s policy', async (policy) => {
    const arrival = deferred();
    const arrived = await serve([(_, response) => arrival.promise.then(() => response.end())]);
    const canceled = { result: 'canceled', attempt: 1, reason: 'canceled' };
    // Workers say the same of a connection that was refused and of one that broke.
    const refusal = name === 'workerd' ? 'network' : 'connect';

    await check(run, adapter, policy, {
      503: [await after(503), recovered('status')],
      reset: [await after(onSocket(reset)), recovered('network')],
      'hang-up': [await after(onSocket(hangUp)), recovered('network')],
      'cut body': [await after('cut'), recovered('network')],
      timeout: [{ ...(await after('hang')), timeout: 1000 }, recovered('timeout')],
      'abort in flight': [
        await after(arrival.resolve),
        { ...canceled, kind: 'canceled' },
        { abortsAfter: arrived.url },
      ],
      'abort in a wait': [
        await after(503),
        { ...canceled, kind: 'status' },
        { abortsOnRetry: true },
      ],
      refusal: [{ url: await closedPort() }, failed(4, refusal, 'retries-exhausted')],
    });
  });

  test('tells what may pass from what is final', async () => {
    const final = failed(1, 'other', 'not-retryable');
    const notRepeated = failed(1, 'network', 'method-not-allowed');
    const post = (url) => ({ url, method: 'post', data: 'order', maxRedirects: 0 });
    const mislabelled = (status) => [status, { 'content-encoding': 'gzip' }, 'this is plain text'];

    await check(run, adapter, 'servicePolicy', {
      'malformed head': [await after(onSocket(answer('not HTTP\r\n\r\n'))), recovered('network')],
      'dropped handshake': [await afterHandshakeFault(hangUp), recovered(LOST)],
      'reset handshake': [await afterHandshakeFault(reset), recovered(LOST)],
      '503 that cannot be decoded': [await after(mislabelled(503)), recovered('status')],
      'certificate of another host': [
        { url: (await serveTls()).url.replace('127.0.0.1', 'localhost') },
        final,
      ],
      'no TLS': [{ url: (await after(200)).url.replace('http', 'https') }, final],
      'redirect loop': [{ url: (await serve([[302, { location: '/' }]])).url }, final],
      'reset POST': [post((await after('reset')).url), notRepeated],
      'reset POST over TLS': [post((await serveTls(['reset', WHOLE])).url), notRepeated],
      'redirected POST': [
        {
          ...post((await after([303, { location: (await after(429)).url }])).url),
          maxRedirects: 5,
          retry: { retryRefused: [429] },
        },
        failed(1, 'status', 'method-not-allowed'),
      ],
    });
  });
});

describe.each(NODES)("through %s's own proxy support", (_, run) => {
  test.each(['http', 'fetch'])(
    'the %s adapter retries all but a refused login',
    async (adapter) => {
      const { port, url } = await serveTls([WHOLE]);
      const refusals = [407, 502].map((status) => answer(`HTTP/1.1 ${status} No\r\n\r\n`));
      const proxy = await connectProxy(port, ...refusals, hangUp);
      const env = { NODE_USE_ENV_PROXY: '1', HTTPS_PROXY: `http://127.0.0.1:${proxy}` };
      const request = { url, adapter, method: 'post', proxy: null, maxRedirects: 0 };
      const post = { policy: 'servicePolicy', request };

      const { first, second } = await run({ first: post, second: post }, env);
      expect(first).toEqual(failed(1, 'other', 'not-retryable'));
      expect(second).toMatchObject({ result: 'whole', kind: 'connect' });
    },
  );
});

test("a Worker's overlapping requests can share one client under servicePolicy()", async () => {
  const allArrived = deferred();
  const failTogether = (_, response) => {
    if (hits.length === 3) allArrived.resolve();
    allArrived.promise.then(() => response.writeHead(503).end());
  };
  const { url, hits } = await serve([failTogether, failTogether, failTogether, WHOLE]);
  const worker = await startWorker('shared-client-worker.js');
  const ask = async () => (await fetch(worker, { method: 'POST', body: url })).text();
  expect(await Promise.all([ask(), ask(), ask()])).toEqual(['whole', 'whole', 'whole']);
});
