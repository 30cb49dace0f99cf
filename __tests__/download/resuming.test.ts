import http2 from 'node:http2';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import axios from 'axios';
import { download } from '../../lib/download/index.js';
import { resumeFailure, serveDownload } from '../support/downloads.js';
import { SIZE, V1, V2, drain, expectFailure, expectWhole } from '../support/files.js';
import { sendFile, sendPart } from '../support/files.js';
import { adapters, install, isLatestAxios, until } from '../support/helpers.js';

const CHUNKED = { 'content-length': null };
const GZIPPED = { body: gzipSync(V1), headers: { 'content-encoding': 'gzip' } };

describe.each(adapters)('on the %s adapter', (adapter) => {
  const start = (steps) => serveDownload(steps, { adapter });
  const CUT = adapter === 'http' ? { code: 'ECONNRESET' } : { message: 'terminated' };

  test('a cut download goes on at once from where it broke', async () => {
    const { get, hits, clock } = await start([sendPart(), sendPart(), sendFile()]);
    const result = await get();
    expectWhole(result);
    expect(result.response.data).toBeInstanceOf(adapter === 'http' ? Readable : ReadableStream);
    expect(hits.map(({ headers }) => [headers.range, headers['if-range']])).toEqual([
      [undefined, undefined],
      ['bytes=1968-', '"One"'],
      ['bytes=3936-', '"One"'],
    ]);
    expect([hits[0].headers['accept-encoding'], clock.sleeps]).toEqual(['identity', []]);
  });

  test('an old Last-Modified serves where there is no ETag', async () => {
    const headers = { etag: null, 'last-modified': 'Sat, 04 May 2024 10:00:00 GMT' };
    const { get, hits } = await start([sendPart({ headers }), sendFile({ headers })]);
    expectWhole(await get());
    expect(hits[1].headers['if-range']).toBe(headers['last-modified']);
  });

  test.each([
    ['a weak ETag', { headers: { etag: 'W/"One"' } }, /^aborted .*lacks a strong ETag/],
    ['an encoding', GZIPPED, /cannot resume .*Content-Encoding/],
  ])("with %s, a cut fails with the connection's error", async (_, options, reason) => {
    const { get, hits } = await start([sendPart(options), sendFile(options)]);
    const result = await get();
    expectFailure(result, CUT);
    expect(hits).toHaveLength(1);
    if (adapter === 'fetch') return;
    expect(result.error.message).toMatch(reason);
    expect(result.error.stack).toContain(result.error.message);
  });

  describe('a cut before the first byte', () => {
    const headers = { etag: null, 'content-type': 'text/plain' };
    const empty = (options) => sendFile({ headers, cutAfter: 0, ...options });

    test.each([
      [{}, V2],
      [{ range: 'bytes=1000-', 'if-range': '"One"' }, V2.subarray(1000)],
    ])('repeats the request with headers %j, though it has no validator', async (own, expected) => {
      const { get, hits } = await start([empty(), empty(), sendFile({ headers, body: V2 })]);
      expectWhole(await get({ headers: own }), expected);
      expect(hits).toEqual([hits[0], hits[0], hits[0]]);
    });

    test('fails if the headers that the caller holds no longer fit', async () => {
      const page = sendFile({ headers: { ...headers, 'content-type': 'text/html' } });
      expectFailure(await (await start([empty(), page])).get(), resumeFailure(/has changed/));
    });

    const mirrors = (etag) => [
      empty({ headers: { etag, 'last-modified': 'Sat, 04 May 2024 10:00:00 GMT' } }),
      sendFile({ headers: { etag, 'last-modified': 'Sat, 04 May 2024 10:00:07 GMT' } }),
    ];

    test('goes on if two mirrors date one strong ETag differently', async () => {
      const { get, hits } = await start(mirrors('"One"'));
      expectWhole(await get());
      expect(hits).toHaveLength(2);
    });

    test.each([null, 'W/"One"'])('fails on another date if the ETag is %s', async (etag) => {
      expectFailure(await (await start(mirrors(etag))).get(), resumeFailure(/has changed/));
    });

    test('is final for an encoded body', async () => {
      const { get, hits } = await start([empty(GZIPPED), sendFile()]);
      expectFailure(await get(), CUT);
      expect(hits).toHaveLength(1);
    });
  });

  describe('another method', () => {
    test.each([
      ['post', 2000],
      ['PUT', 0],
    ])('%s is sent with its data, and not again after a cut at %i', async (method, cutAfter) => {
      const { get, hits } = await start([sendFile({ cutAfter }), sendFile()]);
      expectFailure(await get({ method, data: { n: 1 } }), CUT);
      expect(hits).toMatchObject([{ method: method.toUpperCase(), body: '{"n":1}' }]);
    });

    test('HEAD gives an empty stream', async () => {
      expectWhole(await (await start([sendFile()])).get({ method: 'head' }), Buffer.alloc(0));
    });
  });

  test.each([
    ['an encoded file', GZIPPED, V1],
    ['an empty file', { body: Buffer.alloc(0) }, Buffer.alloc(0)],
    ['a file of unknown size', { headers: CHUNKED }, V1],
  ])('%s arrives in one request', async (_, options, expected) => {
    const { get, hits } = await start([sendFile(options)]);
    expectWhole(await get(), expected);
    expect(hits).toHaveLength(1);
  });

  test.each([
    ['an early start', { from: 1234 }],
    ['the whole file again', { whole: true }],
    ['the whole file, of unknown size', { whole: true, headers: CHUNKED }],
    ['short ranges', { length: 1500 }],
  ])('it copes with %s', async (_, options) => {
    expectWhole(await (await start([sendPart(), sendFile(options)])).get());
  });

  test.each([
    ['another version', { body: V2, headers: { etag: '"Two"' } }, /has changed/],
    ['another size', { body: Buffer.concat([V2, V2]) }, /size/],
    ['a late start', { from: 2001 }, /starts at byte 2001/],
    ['a rewrite that kept the ETag', { body: V2 }, /differ/],
    ['repeated bytes that differ', { body: V2, whole: true }, /differ/],
    ['an encoding', GZIPPED, /Content-Encoding/],
    ['surplus', { headers: { ...CHUNKED, 'content-range': 'bytes 1968-2009/6000' } }, /more bytes/],
  ])('it fails on %s, and closes that response', async (_, options, reason) => {
    const { get, responses } = await start([
      sendPart(),
      sendFile({ stallAfter: 2500, ...options }),
    ]);
    expectFailure(await get(), resumeFailure(reason));
    await until(() => responses.open === 0);
  });

  test("a refused continuation fails the stream with that call's error, whose page can be read", async () => {
    let page;
    const refuse = (_, response) =>
      (page = response.writeHead(403, { etag: '"One"' })).write('too ');
    const result = await (await start([sendPart(), refuse])).get();
    expectFailure(result, { response: { status: 403 } });
    page.end('late');
    expectWhole(await drain(result.error.response.data), Buffer.from('too late'));
  });

  test('an error status that is accepted is passed on, but never continued or appended', async () => {
    const { get, hits } = await start([[404, { etag: '"One"' }, 'gone'], sendPart(), 404]);
    expectWhole(await get({ validateStatus: null }), Buffer.from('gone'));
    expectFailure(await get({ validateStatus: null }), resumeFailure(/answered 404/));
    expect(hits).toHaveLength(3);
  });

  test('a validateStatus that only takes 200 does not stop a continuation', async () => {
    const { get } = await start([sendPart(), sendFile()]);
    expectWhole(await get({ validateStatus: (status) => status === 200 }));
  });

  test('with no known size, a 416 confirms the end', async () => {
    const { get, hits } = await start([sendFile({ headers: CHUNKED, cutAfter: SIZE }), sendFile()]);
    expectWhole(await get());
    expect(hits[1].headers.range).toBe('bytes=6000-');
  });

  test('the last byte finishes a download, though its response never ends', async () => {
    const steps = [sendPart(), sendFile({ headers: CHUNKED, stallAfter: SIZE })];
    const { get, hits, responses } = await start(steps);
    expectWhole(await get({ stallTimeout: Infinity }));
    expect(hits).toHaveLength(2);
    await until(() => responses.open === 0);
  });

  test('each continuation follows the redirect afresh', async () => {
    const to = (location) => [302, { location }];
    const { get, hits } = await start([to('/a'), sendPart(), to('/b'), sendFile()]);
    expectWhole(await get());
    expect(hits.map(({ url }) => url)).toEqual(['/file', '/a', '/file', '/b']);
    expect(hits[3].headers.range).toBe('bytes=1968-');
  });

  describe("the caller's own range", () => {
    const headers = { range: 'bytes=1000-4999', 'if-range': '"One"' };
    const wanted = V1.subarray(1000, 5000);

    test.each([false, true])('is kept to (the server then sends everything: %s)', async (whole) => {
      const { get, hits } = await start([sendPart(), sendFile({ whole })]);
      expectWhole(await get({ headers }), wanted);
      expect(hits.map(({ headers }) => [headers.range, headers['if-range']])).toEqual([
        ['bytes=1000-4999', '"One"'],
        ['bytes=2968-4999', '"One"'],
      ]);
    });

    test('fails if the first answer starts late, or is short and has no validator', async () => {
      const short = sendFile({ length: 1500, headers: { etag: null } });
      const { get } = await start([sendFile({ from: 1001 }), short]);
      expectFailure(await get({ headers }), resumeFailure(/starts at byte 1001/), wanted);
      expectFailure(await get({ headers }), { code: 'ECONNRESET' }, wanted);
    });

    test.each([
      ['is short', { length: 1500 }],
      ['starts early', { from: 512 }],
    ])('is given where the first answer %s, and the headers say so', async (_, options) => {
      const result = await (await start([sendFile(options)])).get({ headers });
      expectWhole(result, wanted);
      expect(result.response.headers['content-range']).toBe('bytes 1000-4999/6000');
      expect(result.response.headers['content-length']).toBe('4000');
    });

    test('fails before any byte if a 206 is of another version than If-Range names', async () => {
      const other = sendFile({ body: V2, headers: { etag: '"Two"' }, stallAfter: 100 });
      const { get, responses } = await start([other]);
      expectFailure(await get({ headers }), resumeFailure(/If-Range/), Buffer.alloc(0));
      await until(() => responses.open === 0);
    });

    test('under a weak ETag, goes on without the If-Range', async () => {
      const date = 'Sat, 04 May 2024 10:00:00 GMT';
      const weak = { headers: { etag: 'W/"One"', 'last-modified': date } };
      const { get, hits } = await start([sendPart(weak), sendFile(weak)]);
      expectWhole(await get({ headers: { ...headers, 'if-range': date } }), wanted);
      expect(hits.map(({ headers }) => headers['if-range'])).toEqual([date, undefined]);
    });

    test('gives way to a 200', async () => {
      const { get } = await start([sendPart({ whole: true }), sendFile()]);
      expectWhole(await get({ headers }));
    });
  });

  test('waits double while nothing arrives, and start over after progress', async () => {
    const empty = sendFile({ cutAfter: 0 });
    const { get, hits, clock } = await start([empty, empty, sendPart(), empty]);
    expectFailure(await get({ maxResumes: 3 }), { ...resumeFailure(/maxResumes/), cause: CUT });
    expect([clock.sleeps, hits.length]).toEqual([[200, 400, 200, 400], 6]);
  });
});

(isLatestAxios ? describe : describe.skip)('over HTTP/2', () => {
  let server;
  const sessions = new Set();
  afterEach(() => {
    for (const session of sessions) session.destroy();
    sessions.clear();
    server.close();
  });

  /** Sends 2000 bytes and then calls `breakOff`, which axios may take for a proper end. */
  async function run(options, breakOff, config) {
    const steps = [
      (request, response) => {
        sendFile({ stallAfter: 2000, ...options })(request, response);
        setTimeout(breakOff, 30, response.stream);
      },
      sendFile(options),
    ];
    server = http2.createServer((request, response) => steps.shift()(request, response));
    server.on('session', (session) => sessions.add(session));
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    const baseURL = `http://127.0.0.1:${server.address().port}`;
    const api = axios.create({ baseURL, httpVersion: 2, proxy: false });
    install(api);
    return drain((await download(api, '/file', config)).data);
  }
  const dropSession = (stream) => stream.session.destroy();

  test('a body that ends before its declared size goes on', async () => {
    expectWhole(await run({}, (stream) => stream.destroy()));
  });

  test('a lost session is noticed without a declared size', async () => {
    expectWhole(await run({ headers: CHUNKED }, dropSession));
  });

  test.each([
    ['a lost session', dropSession],
    ['a reset with no error code', (stream) => stream.destroy()],
  ])('an encoded body fails after %s', async (_, breakOff) => {
    expectFailure(await run(GZIPPED, breakOff), { code: 'ECONNRESET' });
  });

  test('an encoded body that is intact ends properly', async () => {
    expectWhole(await run({ ...GZIPPED, stallAfter: undefined }, () => {}));
  });

  test('a stalled session is not used again', async () => {
    expectWhole(await run({}, () => {}, { stallTimeout: 500 }));
    expect(sessions.size).toBe(2);
  });
});
