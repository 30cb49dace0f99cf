// An API for orders, with the faults that the page's switches turn on.
import { randomUUID } from 'node:crypto';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { reply } from '../../support/server.js';

/** Long enough for an attempt to show on the timeline. */
const LATENCY = 200;
/** Longer than the 10 s of `browserPolicy()`, to show that they do not cut an answer off. */
const SLOW_LATENCY = 11_000;

const switches = {
  tokenExpired: false,
  sessionExpired: false,
  failing: false,
  failures: 'twice',
  slow: false,
};
const session = { token: randomUUID(), refreshToken: randomUUID() };
const failuresInARow = new Map();

function issueToken() {
  session.token = randomUUID();
  switches.tokenExpired = false;
  return [200, session];
}

function shouldFail(route) {
  const count = failuresInARow.get(route) ?? 0;
  const limit = { once: 1, twice: 2, always: Infinity }[switches.failures];
  const fails = switches.failing && count < limit;
  failuresInARow.set(route, fails ? count + 1 : 0);
  return fails;
}

/** The status and the body for one request. */
function answer(route, { authorization }, body) {
  if (route === 'POST /api/login') {
    switches.sessionExpired = false;
    return issueToken();
  }
  if (switches.sessionExpired) return [401];
  if (route === 'POST /api/token') {
    return body?.refreshToken === session.refreshToken ? issueToken() : [401];
  }
  if (switches.tokenExpired || authorization !== `Bearer ${session.token}`) return [401];
  if (shouldFail(route)) return [503];
  return route === 'POST /api/orders' ? [201, body] : [200, { item: 'tea' }];
}

function setSwitches(changes) {
  if (changes?.failing !== undefined || changes?.failures !== undefined) failuresInARow.clear();
  return Object.assign(switches, changes);
}

export async function handleApi(request, response) {
  const { method, url, headers } = request;
  const body = await json(request).catch(() => undefined);
  if (url === '/switches') return reply(response, 200, setSwitches(body));
  if (!url.startsWith('/api/')) return reply(response, 404);

  const [status, data] = answer(`${method} ${url}`, headers, body);
  console.log(`${method} ${url} ${status}`);
  // Only orders are slowed, since the page waits for its own sign-in when it loads.
  const isSlow = switches.slow && url.startsWith('/api/orders');
  if (isSlow) switches.slow = false;
  await sleep(isSlow ? SLOW_LATENCY : LATENCY);
  reply(response, status, data);
}
