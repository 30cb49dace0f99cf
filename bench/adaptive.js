// Getting calls through a server that sends 429s and never says what its limit is.
import { DefaultRateLimiter } from '@smithy/util-retry';
import axios from 'axios';
import axiosRetry from 'axios-retry';
import { adaptiveRateLimit, installRetry } from 'axios-retry-policy';
import { attach } from 'retry-axios';
import { batch, measure, steadyLoad } from './outage.js';
import { idealSeconds } from './support/limiter.js';
import { median, printTable } from './support/tools.js';

const steady = (kind, perSecond) => ({ kind, rates: [[0, perSecond]] });
const CHANGING = {
  kind: 'bucket',
  rates: [
    [0, 200],
    [4000, 100],
    [8000, 200],
  ],
};

const SLOW_QUOTA = { kind: 'bucket', rates: [[0, 20 / 60]], burst: 5, namesWait: true };
const STRAYS = { failureRate: 0.01, failureStatus: 429, latency: 50 };

// Each is a label, the server's limit, how many calls there are, and how many run at a time.
const SCENARIOS = [
  ['300 at once; a token bucket of 50 a second', steady('bucket', 50), 300, 300],
  ['2,000 calls, 50 at a time; 200 a second', steady('bucket', 200), 2000, 50],
  ['The same against fixed one-second windows', steady('windows', 200), 2000, 50],
  ['2,400 calls; the limit halves at 4 s, and doubles at 8 s', CHANGING, 2400, 50],
];

/** The AWS SDK's limiter as a plugin, so that it runs under the same retries and waits as ours. */
function awsLimiter() {
  const limiter = new DefaultRateLimiter();
  const release = (end) =>
    end && limiter.updateClientSendingRate(end.status === 429 ? { errorType: 'THROTTLING' } : {});
  return { admit: () => limiter.getSendToken().then(() => ({ release })) };
}

// Every subject keeps its default retries and waits.
const SUBJECTS = {
  '`adaptiveRateLimit()`': (api) => installRetry(api, { plugins: [adaptiveRateLimit()] }),
  "The AWS SDK's limiter": (api) => installRetry(api, { plugins: [awsLimiter()] }),
  'Our default policy': (api) => installRetry(api),
  'axios-retry': (api) => axiosRetry(api),
  'retry-axios': (api) => attach(api),
};

const clientWith = (install) => (defaults) => {
  const api = axios.create({ proxy: false, ...defaults });
  install(api);
  return api;
};

// A subject that gives up on calls finishes early, so its time says nothing.
const cell = (hits, failed, time) => `${hits.length}; ${failed ? `${failed} calls fail` : time}`;

async function batchCell(install, limit, calls, width) {
  const { result, seconds, hits } = await measure(
    { limit },
    clientWith(install),
    batch(calls, width),
  );
  return cell(hits, calls - result, (seconds / idealSeconds(limit, calls)).toFixed(2));
}

async function strayCell(install) {
  const { result, hits } = await measure(STRAYS, clientWith(install), steadyLoad(100, 30));
  return cell(hits, 100 * 30 - result.length, `median ${(median(result) / 1000).toFixed(2)} s`);
}

/** A row that is mostly waiting, so its subjects run side by side. */
const sideBySide = async (label, cellOf) => [
  label,
  ...(await Promise.all(Object.values(SUBJECTS).map(cellOf))),
];

export default async function adaptive() {
  const rows = [];
  for (const [label, ...scenario] of SCENARIOS) {
    const row = [label];
    for (const install of Object.values(SUBJECTS)) row.push(await batchCell(install, ...scenario));
    rows.push(row);
  }
  const slowRows = await Promise.all([
    sideBySide('100 calls, 10 at a time; 20 a minute, with `Retry-After`', (install) =>
      batchCell(install, SLOW_QUOTA, 100, 10),
    ),
    sideBySide('100 calls a second for 30 s; no limit, but 1% get a 429', strayCell),
  ]);
  printTable(
    'An unknown rate limit: requests sent; time over the ideal, or of a call',
    ['Scenario', ...Object.keys(SUBJECTS)],
    [...rows, ...slowRows],
  );
}
