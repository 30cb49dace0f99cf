// Failures below HTTP, on real proxies, a real resolver and real TLS.
import http from 'node:http';
import https from 'node:https';
import { TLSSocket } from 'node:tls';
import axios from 'axios';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { SocksProxyAgent } from 'socks-proxy-agent';
import { ProxyAgent, fetch, Request, Response } from 'undici';
import { failure, install, isLatestAxios, times, until } from '../support/helpers.js';
import {
  answer,
  certificate,
  connectProxy,
  damagingRelay,
  hangUp,
  relay,
  reset,
  resolverLookup,
  serveTls,
  socksProxy,
  stall,
} from '../support/network.js';
import { closedPort, serve } from '../support/server.js';

const loopback = (port, protocol = 'http') => `${protocol}://127.0.0.1:${port}`;
const portOf = (url) => new URL(url).port;
const trusting = (options = {}) => new https.Agent({ ca: certificate(), ...options });
const refusal = (status) => answer(`HTTP/1.1 ${status} No\r\ncontent-length: 0\r\n\r\n`);

/** The kind of each failed attempt, and then the final status or the reason for giving up. */
async function outcomeOf(config, policy = {}) {
  const api = axios.create({ proxy: false });
  install(api, { retries: 1, ...policy });
  const outcome = await api(config).catch((error) => error);
  const { history, reason } = outcome.config.retryState;
  return [...history.map(({ kind }) => kind), reason ?? outcome.status];
}

const postOutcomeOf = (config) =>
  outcomeOf({ method: 'post', data: 'order', ...config }, { retryUnsent: true });

const FINAL = ['other', 'not-retryable'];
const NEVER_CONNECTS = ['connect', 'connect', 'retries-exhausted'];
const NOT_REPEATED = ['network', 'method-not-allowed'];

describe('a SOCKS proxy', () => {
  const agent = (port, options?) => new SocksProxyAgent(loopback(port, 'socks5'), options);

  test.each([
    ['resets', reset],
    ['hangs up', hangUp],
    ['fails', 1],
    ['finds the network unreachable', 3],
    ['finds the host unreachable', 4],
    ['is refused by the host', 5],
    ['runs out of hops', 6],
  ])('that %s is retried, for an unsent POST too', async (_, fault) => {
    const { url, hits } = await serve([200]);
    const httpAgent = agent(await socksProxy(portOf(url), fault));
    expect(await postOutcomeOf({ url, httpAgent })).toEqual(['connect', 200]);
    expect(hits).toMatchObject([{ body: 'order' }]);
  });

  test('that stays silent is retried', async () => {
    const { url } = await serve([200]);
    const httpAgent = agent(await socksProxy(portOf(url), stall, stall), { timeout: 50 });
    expect(await outcomeOf({ url, httpAgent })).toEqual(NEVER_CONNECTS);
  });

  test('that is down is retried, whether it has one address or several', async () => {
    const { url } = await serve([200]);
    const port = portOf(await closedPort());
    expect(await outcomeOf({ url, httpAgent: agent(port) })).toEqual(NEVER_CONNECTS);

    const addresses = ['127.0.0.1', '127.0.0.2'].map((address) => ({ address, family: 4 }));
    const socketOptions = { lookup: (_, __, done) => setImmediate(done, null, addresses) };
    const httpAgent = new SocksProxyAgent(`socks5://localhost:${port}`, { socketOptions });
    expect(await outcomeOf({ url, httpAgent })).toEqual(NEVER_CONNECTS);
  });

  test.each([
    ['accepts no login of ours', (socket) => socket.write(Uint8Array.of(5, 0xff))],
    [
      'refuses the password',
      (socket) => {
        socket.write(Uint8Array.of(5, 2));
        socket.once('data', () => socket.write(Uint8Array.of(1, 1)));
      },
    ],
    ['forbids the host', 2],
  ])('that %s is final', async (_, fault) => {
    const { url } = await serve([200]);
    const httpAgent = agent(await socksProxy(portOf(url), fault));
    expect(await outcomeOf({ url, httpAgent })).toEqual(FINAL);
  });

  test('does not make a POST that the server reset look unsent', async () => {
    const { url } = await serve(['reset', 200]);
    const httpAgent = agent(await socksProxy(portOf(url)));
    expect(await postOutcomeOf({ url, httpAgent })).toEqual(NOT_REPEATED);
  });
});

describe('an HTTP proxy', () => {
  async function tunnelled(...faults) {
    const { url } = await serve([200]);
    const port = portOf(url);
    return { url, httpAgent: new HttpsProxyAgent(loopback(await connectProxy(port, ...faults))) };
  }

  test.each([
    ['hangs up on', hangUp],
    ['resets', reset],
  ])('that %s CONNECT is retried, for an unsent POST too', async (_, fault) => {
    expect(await postOutcomeOf(await tunnelled(fault))).toEqual(['connect', 200]);
    const withoutRedirects = { ...(await tunnelled(fault)), maxRedirects: 0 };
    expect(await postOutcomeOf(withoutRedirects)).toEqual(['connect', 200]);
  });

  test('that answers CONNECT is judged by its status', async () => {
    expect(await outcomeOf(await tunnelled(refusal(502)))).toEqual(['status', 200]);
    expect(await outcomeOf(await tunnelled(refusal(407)))).toEqual(['status', 'not-retryable']);
  });

  test('that forwards is retried when down, but not for a POST that it may have passed on', async () => {
    const { url } = await serve([200]);
    const down = new HttpProxyAgent(await closedPort());
    expect(await postOutcomeOf({ url, httpAgent: down })).toEqual(NEVER_CONNECTS);
    const resetting = new HttpProxyAgent((await serve(['reset', 200])).url);
    // With a body, this agent writes the head twice on older axios.
    expect(await postOutcomeOf({ url, data: undefined, httpAgent: resetting })).toEqual(
      NOT_REPEATED,
    );
  });

  if (isLatestAxios) {
    test("in axios's own proxy option is retried when it resets CONNECT", async () => {
      const { url, port } = await serveTls();
      const proxy = { protocol: 'http', host: '127.0.0.1', port: await connectProxy(port, reset) };
      expect(await postOutcomeOf({ url, proxy, httpsAgent: trusting() })).toEqual(['connect', 200]);
    });

    test.each([
      [502, ['connect', 200]],
      [407, FINAL],
    ])("that answers undici's CONNECT with %i gives %j", async (status, outcome) => {
      const { url } = await serve([200]);
      const dispatcher = new ProxyAgent(loopback(await connectProxy(portOf(url), refusal(status))));
      const config = { adapter: 'fetch', env: { fetch, Request, Response }, maxRedirects: 0 };
      expect(await postOutcomeOf({ url, ...config, fetchOptions: { dispatcher } })).toEqual(
        outcome,
      );
      await dispatcher.destroy();
    });
  }
});

test.each([
  ['SERVFAIL', 2],
  ['NXDOMAIN', 3],
  ['REFUSED', 5],
  ['no address', 0],
  ['silence', 'silence'],
])("a resolver's %s is retried, for an unsent POST too", async (_, fault) => {
  const { url } = await serve([200]);
  const httpAgent = new http.Agent({ lookup: await resolverLookup(fault) });
  const config = { url: url.replace('127.0.0.1', 'service.test'), httpAgent };
  expect(await postOutcomeOf(config)).toEqual(['connect', 200]);
});

test('a local port that is taken is retried', async () => {
  const { url } = await serve([200]);
  const httpAgent = new http.Agent({ localAddress: '127.0.0.1', localPort: Number(portOf(url)) });
  expect(await postOutcomeOf({ url, httpAgent })).toEqual(NEVER_CONNECTS);
});

describe('TLS', () => {
  test.each([
    ['dropped', hangUp],
    ['reset', reset],
  ])('a handshake that is %s leaves a POST unsent', async (_, fault) => {
    const { port, hits } = await serveTls();
    const url = loopback(await relay(port, fault), 'https');
    expect(await postOutcomeOf({ url, httpsAgent: trusting() })).toEqual(['network', 200]);
    expect(hits).toEqual(['POST']);
  });

  test('a reset after the handshake does not', async () => {
    const { url } = await serveTls(['reset', 200]);
    expect(await postOutcomeOf({ url, httpsAgent: trusting() })).toEqual(NOT_REPEATED);
  });

  test('nor does one on a TLSSocket that an agent made itself', async () => {
    const { url, hits } = await serveTls(['reset', 200]);
    const httpsAgent = new https.Agent();
    httpsAgent.createConnection = ({ port, host }) => {
      const socket = new TLSSocket(undefined, { ca: certificate() });
      return socket.connect(port, host, () => socket._start());
    };
    expect([await postOutcomeOf({ url, httpsAgent }), hits]).toEqual([NOT_REPEATED, ['POST']]);
  });

  test('nor does a dropped handshake after a redirect', async () => {
    const location = loopback(await relay((await serveTls()).port, hangUp), 'https');
    const { url } = await serve([[307, { location }]]);
    expect(await postOutcomeOf({ url, httpsAgent: trusting() })).toEqual(NOT_REPEATED);
  });

  test.each(['request', 'response'])('a damaged record in the %s is retried', async (direction) => {
    const { port, damage } = await damagingRelay((await serveTls()).port);
    const config = { url: loopback(port, 'https'), httpsAgent: trusting({ keepAlive: true }) };
    expect(await outcomeOf(config)).toEqual([200]);
    damage(direction);
    expect(await outcomeOf(config)).toEqual(['network', 200]);
  });

  test('a certificate that either end refuses is final', async () => {
    expect(await postOutcomeOf({ url: (await serveTls()).url })).toEqual(FINAL);
    const { url } = await serveTls([200], { requestCert: true });
    expect(await outcomeOf({ url, httpsAgent: trusting() })).toEqual(FINAL);
  });
});

// axios 0.27 has no `transport` option.
if (!axios.VERSION.startsWith('0')) {
  test('retryUnsent works on a custom transport, unless that has followed a redirect', async () => {
    const url = await closedPort();
    expect(await postOutcomeOf({ url, transport: http })).toEqual(NEVER_CONNECTS);

    const transport = {
      request(options) {
        const first = http.request(options, (response) => {
          http.get(response.headers.location).on('error', (error) => first.emit('error', error));
        });
        return first;
      },
    };
    const redirecting = await serve([[303, { location: url }]]);
    const outcome = await postOutcomeOf({ url: redirecting.url, transport });
    expect(outcome).toEqual(['connect', 'method-not-allowed']);
  });
}

describe('a pool of keep-alive sockets', () => {
  const idleCount = (agent) => Object.values(agent.freeSockets).flat().length;

  /** Leaves five idle sockets in the agent, to a server that resets a socket on its second use. */
  async function stalePool(httpAgent, defaults = {}) {
    const used = new Set();
    const step = ({ socket }, response) =>
      used.has(socket) ? reset(socket) : (used.add(socket), response.end());
    const { api } = await serve([step], { httpAgent, ...defaults });
    const before = idleCount(httpAgent);
    await times(5, () => api.get('/'));
    await until(() => idleCount(httpAgent) === before + 5);
    return api;
  }

  test.each([{}, { maxRedirects: 0 }])('costs one retry when stale, with %j', async (defaults) => {
    const agent = new http.Agent({ keepAlive: true });
    await stalePool(agent);
    const otherOrigin = Object.values(agent.freeSockets).flat();
    const api = await stalePool(agent, defaults);
    install(api);
    expect((await api.get('/')).config.retryState.attempt).toBe(2);
    expect(otherOrigin.filter(({ destroyed }) => destroyed)).toEqual([]);
  });

  test('does not get a POST repeated, and stays open when nothing is retried', async () => {
    const agent = new http.Agent({ keepAlive: true });
    const api = await stalePool(agent);
    install(api, { retryUnsent: true });
    expect((await failure(api.post('/'))).config.retryState.reason).toBe('method-not-allowed');
    expect(idleCount(agent)).toBe(4);
  });

  test.each([503, 'cut'])('stays open after a %s', async (step) => {
    const httpAgent = new http.Agent({ keepAlive: true });
    const { api, server } = await serve([200, 200, step, 200], { httpAgent });
    await times(2, () => api.get('/'));
    await until(() => idleCount(httpAgent) === 2);
    const onConnection = jest.fn();
    server.on('connection', onConnection);
    install(api);
    expect((await api.get('/')).config.retryState.attempt).toBe(2);
    expect(onConnection).not.toHaveBeenCalled();
  });
});

describe('a POST whose connection hangs', () => {
  /** The first lookup never answers, which leaves the socket as a dropped handshake does. */
  function hangingOnce() {
    let lookups = 0;
    const lookup = (_, { all }, done) =>
      lookups++ && done(null, all ? [{ address: '127.0.0.1', family: 4 }] : '127.0.0.1', 4);
    return new http.Agent({ lookup });
  }
  const byName = (url) => url.replace('127.0.0.1', 'localhost');
  // axios 0.x does not say which request it has aborted.
  const limits = [
    { timeout: 300 },
    ...(axios.VERSION < '1' ? [] : [{ retry: { attemptTimeout: 300 } }]),
  ];

  test.each(limits)('is retried after %j', async (limit) => {
    const { url, hits } = await serve([200]);
    const config = { url: byName(url), httpAgent: hangingOnce(), ...limit };
    expect([await postOutcomeOf(config), hits.length]).toEqual([['timeout', 200], 1]);
  });

  test.each(limits)('is not once it was written, or redirected, under %j', async (limit) => {
    const silent = await serve(['hang']);
    const redirecting = await serve([[307, { location: byName(silent.url) }]]);
    for (const { url } of [silent, redirecting]) {
      const outcome = await postOutcomeOf({ url, httpAgent: hangingOnce(), ...limit });
      expect(outcome).toEqual(['timeout', 'method-not-allowed']);
    }
  });
});
