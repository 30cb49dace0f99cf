import { parseContentRange, parseRange } from '../../lib/download/ranges.js';
import {
  continuationHeaders,
  isWholeBody,
  judgeAnswer,
  planDownload,
  reasonNotToContinue,
  reasonToRefuse,
} from '../../lib/download/rules.js';

const etag = '"a"';
const date = 'Sat, 04 May 2024 10:01:00 GMT';
const modified = (time) => ({ date, lastModified: `Sat, 04 May 2024 ${time} GMT` });
const planOf = (head, range) => planDownload({ status: 200, ...head }, range).plan;

test.each([
  ['bytes 2-5/9', { start: 2, end: 6, total: 9 }],
  ['Bytes 0-0/*', { start: 0, end: 1 }],
  ['bytes */9', { total: 9 }],
  ['bytes 5-2/9', {}],
  ['bytes 2-9/9', {}],
  ['bytes 2-5/9, bytes 2-5/9', {}],
  ['bytes 2-5/90071992547409930', {}],
  ['items 2-5/9', {}],
])('Content-Range: %s', (text, range) => {
  expect(parseContentRange(text)).toEqual(range);
});

test.each([
  ['bytes=2-5', 9, { start: 2, end: 6 }],
  ['bytes=2-50', 9, { start: 2, end: 9 }],
  ['bytes=2-', 9, { start: 2, end: 9 }],
  ['bytes=-3', 9, { start: 6, end: 9 }],
  ['bytes=-30', 9, { start: 0, end: 9 }],
  ['bytes=2-5', undefined, { start: 2 }],
  ['bytes=0-1,4-5', 9, {}],
])('Range: %s, of %s bytes', (text, total, range) => {
  expect(parseRange(text, total)).toEqual(range);
});

test.each([
  ['a strong ETag', { etag }, etag],
  ['a date 60 s old', modified('10:00:00'), modified('10:00:00').lastModified],
  ['a date 59 s old', modified('10:00:01')],
  ['an old date without Date', { ...modified('09:00:00'), date: undefined }],
  [
    'a weak ETag beside an old date',
    { etag: 'W/"a"', ...modified('09:00:00') },
    modified('09:00:00').lastModified,
  ],
  ['a weak ETag beside a recent date', { etag: 'W/"a"', ...modified('10:00:30') }],
  ['an unquoted ETag', { etag: 'a' }],
  ['two ETags', { etag: '"a", "b"' }],
  ['an encoded body', { etag, isEncoded: true }],
  ['an error status', { etag, status: 404 }],
  ['a multipart 206', { etag, status: 206, contentType: 'multipart/byteranges; boundary=x' }],
])('the validator of %s', (...[, head, value]) => {
  expect(planOf(head).validator?.value).toBe(value);
});

describe('an answer at byte 40 of 100', () => {
  const plan = planOf({ etag, contentLength: '100' });
  const judge = (head) =>
    judgeAnswer(plan, 40, { status: 206, etag, contentRange: 'bytes 40-99/100', ...head });

  test.each([
    [{}, 40],
    [{ contentRange: 'bytes 32-49/100' }, 32],
    [{ contentRange: 'bytes 40-99/*' }, 40],
    [{ status: 200, contentLength: '100' }, 0],
    [{ status: 200 }, 0],
  ])('fits: %j', (head, start) => {
    expect(judge(head)).toMatchObject({ kind: 'fits', part: { start }, plan: { end: 100 } });
  });

  test.each([
    [{ etag: '"A"' }, /has changed/],
    [{ etag: 'W/"a"' }, /has changed/],
    [{ etag: undefined }, /lacks the ETag/],
    [{ contentRange: undefined }, /lacks a valid Content-Range$/],
    [{ contentRange: undefined, inBrowser: true }, /Access-Control-Expose-Headers/],
    [{ contentRange: 'bytes 41-99/100' }, /starts at byte 41/],
    [{ contentRange: 'bytes 40-99/101' }, /size/],
    [{ contentRange: 'bytes 40-100/*' }, /size/],
    [{ contentRange: 'bytes 0-99/100', contentLength: '60' }, /disagree/],
    [{ status: 200, contentLength: '60' }, /size/],
    [{ isEncoded: true }, /Content-Encoding/],
    [{ contentType: 'multipart/byteranges' }, /several parts/],
    [{ status: 204 }, /204/],
    [{ status: 416, contentRange: 'bytes */40' }, /416/],
  ])('does not fit: %j', (head, reason) => {
    expect(judge(head)).toEqual({ kind: 'unfit', reason: expect.stringMatching(reason) });
  });
});

test.each([
  [{ contentRange: 'bytes */40' }, 'finished'],
  [{ contentRange: 'bytes */39' }, 'unfit'],
  [{ contentRange: 'bytes */40', etag: '"b"' }, 'unfit'],
  [{}, 'unfit'],
])('a 416 at byte 40 of an unknown size: %j', (head, kind) => {
  expect(judgeAnswer(planOf({ etag }), 40, { status: 416, ...head }).kind).toBe(kind);
});

describe.each(['W/"a"', '0x8DC6C'])('under the tag %s and an old date', (etag) => {
  const version = { etag, ...modified('09:00:00') };
  const plan = planOf({ ...version, contentLength: '100' });
  const judge = (head) =>
    judgeAnswer(plan, 40, { status: 206, ...version, contentRange: 'bytes 8-99/100', ...head });

  test('a 206 of the same tag, date and size continues, with no If-Range', () => {
    expect(continuationHeaders(plan, 40)).toEqual({ Range: 'bytes=8-' });
    expect(judge({}).kind).toBe('fits');
  });

  test.each([
    [{ status: 200, contentLength: '100' }],
    [{ etag: 'W/"b"' }],
    [{ etag: undefined }],
    [modified('09:00:01')],
    [{ lastModified: undefined }],
    [{ contentRange: 'bytes 8-99/*' }],
    [{ contentRange: 'bytes 8-100/101' }],
  ])('%j does not', (head) => {
    expect(judge(head).kind).toBe('unfit');
  });

  test('a cut is final if the size is not known', () => {
    expect(reasonNotToContinue(planOf(version), 40)).toMatch(/a strong ETag or a size/);
  });
});

describe('before the first byte', () => {
  const first = {
    status: 206,
    contentType: 'a/b',
    contentRange: 'bytes 5-9/20',
    contentLength: '5',
  };
  const judge = (head, shared) =>
    judgeAnswer(planOf({ ...first, ...shared }, 'bytes=5-9'), 5, { ...first, ...shared, ...head })
      .kind;

  test('the same answer fits, with no validator', () => {
    expect(judge({ date })).toBe('fits');
  });

  test.each([
    [{ status: 200 }],
    [{ etag }],
    [{ lastModified: date }],
    [{ contentType: 'text/html' }],
    [{ contentLength: undefined }],
    [{ contentRange: 'bytes 5-9/21' }],
    [{ isEncoded: true }],
  ])('%j does not fit', (head) => {
    expect(judge(head)).toBe('unfit');
  });

  test('under a validator the length may be left out, but not differ', () => {
    expect(judge({ contentLength: undefined }, { etag })).toBe('fits');
    expect(judge({ contentLength: '4' }, { etag })).toBe('unfit');
  });
});

test.each([
  [etag, { etag }, false],
  [etag, { etag: '"b"' }, true],
  [etag, { etag: '"b"', status: 200 }, false],
  [etag, { lastModified: date }, false],
  ['0x1', { etag: '0x2' }, true],
  [date, { etag, lastModified: date }, false],
  ['Saturday, 04-May-24 10:01:00 GMT', { lastModified: date }, false],
  [date, modified('09:00:00'), true],
])('If-Range: %s, answered with %j, is refused: %s', (ifRange, head, isRefused) => {
  const { plan, part } = planDownload({ status: 206, contentRange: 'bytes 0-9/10', ...head });
  expect(reasonToRefuse(plan, part, ifRange) !== undefined).toBe(isRefused);
});

describe('in a browser', () => {
  const head = { status: 200, etag, contentLength: '50000', inBrowser: true };

  test('a continuation overlaps, and needs no preflight', () => {
    expect(continuationHeaders(planOf(head), 1000)).toEqual({ Range: 'bytes=968-' });
    expect(continuationHeaders(planOf(head), 10)).toEqual({ Range: 'bytes=0-' });
  });

  test('a body may be longer than its Content-Length, but only a little shorter', () => {
    const { part } = planDownload(head);
    expect([900_000, 49_970, 49_000].map((size) => isWholeBody(part, size))).toEqual([
      true,
      true,
      false,
    ]);
  });
});
