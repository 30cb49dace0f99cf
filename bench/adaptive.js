// Getting a batch through a server that sends bare 429s and never says what its limit is.
import { DefaultRateLimiter } from '@smithy/util-retry';
import axios from 'axios';
import axiosRetry from 'axios-retry';
import { adaptiveRateLimit, installRetry } from 'axios-retry-policy';
import { attach } from 'retry-axios';
import { batch, measure } from './outage.js';
import { idealSeconds } from './support/limiter.js';
import { printTable } from './support/tools.js';

const steady = (kind, perSecond) => ({ kind, rates: [[0, perSecond]] });
const CHANGING = {
  kind: 'bucket',
  rates: [
    [0, 200],
    [4000, 100],
    [8000, 200],
  ],
};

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

async function cell(install, limit, calls, width) {
  const makeClient = (defaults) => {
    const api = axios.create({ proxy: false, ...defaults });
    install(api);
    return api;
  };
  const { succeeded, seconds, hits } = await measure({ limit }, makeClient, batch(calls, width));
  // A subject that gives up on calls finishes early, so its time says nothing.
  const result =
    succeeded < calls
      ? `${calls - succeeded} calls fail`
      : (seconds / idealSeconds(limit, calls)).toFixed(2);
  return `${hits.length}; ${result}`;
}

export default async function adaptive() {
  const rows = [];
  for (const [label, ...scenario] of SCENARIOS) {
    const row = [label];
    for (const install of Object.values(SUBJECTS)) row.push(await cell(install, ...scenario));
    rows.push(row);
  }
  printTable(
    'An unknown rate limit: requests sent; time over the ideal',
    ['Scenario', ...Object.keys(SUBJECTS)],
    rows,
  );
}
