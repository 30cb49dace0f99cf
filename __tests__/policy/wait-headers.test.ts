import fc from 'fast-check';
import { retryAfterHeader } from '../../lib/http/retry-after.js';
import { rateLimitHeaders } from '../../lib/index.js';

const date = 'Tue, 14 Nov 2023 22:13:20 GMT'; // 1700000000

describe('Retry-After', () => {
  const read = (value) => retryAfterHeader({ headers: { date, 'Retry-After': value } });

  test.each([
    ['120', 120_000],
    [' 2 ', 2000],
    [3, 3000],
    ['1.1', 1100],
    ['0.0001', 1],
    ['1m0s', 60_000],
    ['1h2m3.5s', 3_723_500],
    ['250ms', 250],
    ['2, 9, 4', 9000],
    [['2', '9'], 9000],
    ['junk, 4', 4000],
    ['Tue, 14 Nov 2023 22:13:50 GMT', 30_000],
    ['Tue, 14 Nov 2023 22:13:50 +0000', 30_000],
    ['Wed, 15 Nov 2023 03:58:50 +0545', 30_000],
    ['Tue, 14 Nov 2023 18:43:50 -03:30', 30_000],
    ['Tue, 14 Nov 2023 23:13:50 GMT+0100', 30_000],
    ['Tuesday, 14-Nov-23 22:13:50 GMT', 30_000],
    ['Tue Nov 14 22:13:50 2023', 30_000],
    ['Fri Dec  1 22:13:20 2023', 17 * 86_400_000],
    ['5, Tue, 14 Nov 2023 22:13:50 GMT, Tue, 14 Nov 2023 22:13:40 GMT', 30_000],
    ['9'.repeat(400), Number.MAX_SAFE_INTEGER],
  ])('%j is %i ms', (value, ms) => {
    expect(read(value)).toBe(ms);
  });

  test.each([
    '',
    '0',
    '-5',
    '+5',
    '0x10',
    '1e3',
    'soon 5',
    '5 soon',
    'Infinity',
    '1.2.3',
    null,
    'Tue, 14 Nov 2023 22:13:19 GMT',
    'Tue, 14 Nov 2023 23:13:19 +0100',
    'Tue, 14 Nov 2023 23:13:50 -9999',
    'Tue, 14 Nov 2023 23:13:50 CET',
    'Tue, 14 Nov 2023 23:13:50',
    'Sunday, 06-Nov-94 08:49:37 GMT',
    'Sat, 31 Feb 2024 00:00:00 GMT',
    'Tue, 14 Nov 2023 25:00:00 GMT',
  ])('%j asks for no wait', (value) => {
    expect(read(value)).toBeUndefined();
  });

  test('a date is measured from our clock if the Date header is missing or junk', () => {
    jest.spyOn(Date, 'now').mockReturnValue(1_700_000_010_000);
    const headers = { 'retry-after': 'Tue Nov 14 22:13:50 2023' };
    expect(retryAfterHeader({ headers })).toBe(20_000);
    expect(retryAfterHeader({ headers: { ...headers, date: '1' } })).toBe(20_000);
  });
});

test.each([
  [429, { 'x-ms-retry-after-ms': '1500', 'retry-after': '9' }, 1500],
  [429, { 'retry-after-ms': 'junk', 'retry-after': '9', ratelimit: 'a;r=0;t=30' }, 9000],
  [429, { ratelimit: '"day";r=5;t=900, "a,t=99";r=0;t=30, "b";t=10;r=0' }, 30_000],
  [503, { ratelimit: 'limit=10, remaining=0, reset=30' }, 30_000],
  [429, { ratelimit: 'limit=10, remaining=1, reset=30' }, undefined],
  [403, { 'X-RateLimit-Remaining': '0', 'X-RateLimit-Reset': '1700000042' }, 42_000],
  [429, { 'x-rate-limit-reset': '1700000042000' }, 42_000],
  [503, { 'x-rate-limit-reset': '1700000042' }, undefined],
  [429, { 'x-ratelimit-reset': '1699999999' }, undefined],
  [429, { 'ratelimit-remaining': '0', 'ratelimit-reset': '7' }, 7000],
  [429, { 'x-ratelimit-reset': '2023-11-14T23:13:25+01:00' }, 5000],
  [429, { 'x-ratelimit-reset': '2023-13-14T23:13:25Z' }, undefined],
  [429, { 'x-ratelimit-remaining': '0, 70', 'x-ratelimit-reset': '1, 86400' }, 1000],
  [429, { 'X-Contentful-RateLimit-Reset': '2' }, 2000],
  [503, { 'x-preset-ratelimit-remaining': '0', 'x-preset-ratelimit-reset': '2' }, 2000],
  [429, { 'x-password-reset': '2', 'x-ratelimit-resets': '2' }, undefined],
  [
    429,
    {
      'anthropic-ratelimit-requests-remaining': '9',
      'anthropic-ratelimit-requests-reset': '2023-11-14T22:14:20Z',
      'anthropic-ratelimit-input-tokens-remaining': '0',
      'anthropic-ratelimit-input-tokens-reset': '2023-11-14T22:13:24Z',
    },
    4000,
  ],
  [429, { 'x-ratelimit-reset-ms': '2000' }, 2000],
  [503, { 'x-ratelimit-remaining': '-1', 'x-ratelimit-reset-seconds': '2' }, 2000],
  [429, { ratelimit: 'remaining=5, reset=9, remaining=0, reset=3' }, 3000],
  [429, { 'x-ratelimit-remaining': '3', 'x-ratelimit-reset-after': '2.5' }, undefined],
  [
    429,
    {
      'x-ratelimit-remaining-requests': '9',
      'x-ratelimit-reset-requests': '6m0s',
      'x-ratelimit-remaining-tokens': '0',
      'x-ratelimit-reset-tokens': '20ms',
    },
    20,
  ],
])('rateLimitHeaders on %i with %j is %s', (status, headers, ms) => {
  expect(rateLimitHeaders({ status, headers: { date, ...headers } })).toBe(ms);
});

test('no header text makes a parser throw or give NaN', () => {
  const pieces = [
    '0',
    '99',
    '.',
    ',',
    ';',
    ' ',
    '"',
    '-',
    ':',
    'ms',
    's',
    'r=0',
    't=',
    'reset=',
    'Nov',
    'Tue,',
    'GMT',
    date,
    '2023-11-14T',
    '99:99:99Z',
    '9'.repeat(320),
  ];
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.array(fc.constantFrom(...pieces)).map((parts) => parts.join('')),
  );
  const name = fc.constantFrom(
    'retry-after',
    'date',
    'retry-after-ms',
    'ratelimit',
    'x-ratelimit-reset',
    'x-ratelimit-remaining',
  );
  const property = fc.property(fc.dictionary(name, text), (headers) =>
    [retryAfterHeader, rateLimitHeaders]
      .map((read) => read({ status: 429, headers }))
      .every((ms) => ms === undefined || (Number.isFinite(ms) && ms > 0)),
  );
  fc.assert(property, { seed: 20261220, numRuns: 5000 });
});
