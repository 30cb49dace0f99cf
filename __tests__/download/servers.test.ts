// The real file servers of Express and Fastify, which send a weak ETag.
import { mkdtempSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import fastifyStatic from '@fastify/static';
import express from 'express';
import fastify from 'fastify';
import { resumeFailure, serveDownload } from '../support/downloads.js';
import { SIZE, V1, V2, expectFailure, expectWhole } from '../support/files.js';
import { adapters } from '../support/helpers.js';
import { listen } from '../support/server.js';

let root;
beforeEach(() => void (root = mkdtempSync(path.join(tmpdir(), 'served-'))));
afterEach(() => rmSync(root, { recursive: true }));

function publish(body, secondsAgo) {
  const draft = path.join(root, 'draft');
  const time = Date.now() / 1000 - secondsAgo;
  writeFileSync(draft, body);
  utimesSync(draft, time, time);
  renameSync(draft, path.join(root, 'file'));
}

/** A step that passes the request on to `origin`, and hangs up after `limit` bytes of the body. */
const relay = (origin, limit, onCut) => (request, response) =>
  http.get(origin + request.url, { headers: request.headers }, async (answer) => {
    const body = await buffer(answer);
    response.writeHead(answer.statusCode, answer.rawHeaders).flushHeaders();
    if (body.length <= limit) return response.end(body);
    response.write(body.subarray(0, limit));
    onCut?.();
    setTimeout(() => request.socket.end(), 30);
  });

describe.each([
  ['express.static', () => http.createServer(express().use(express.static(root)))],
  [
    '@fastify/static',
    async () => (await fastify().register(fastifyStatic, { root }).ready()).server,
  ],
])('%s', (_, createServer) => {
  async function run(adapter, limits, onCut) {
    const origin = await listen(await createServer());
    const steps = limits.map((limit) => relay(origin, limit, onCut));
    const { get, hits } = await serveDownload(steps, { adapter });
    return { ...(await get()), hits };
  }

  test.each(adapters)(
    'an old file is continued after every cut, on the %s adapter',
    async (adapter) => {
      publish(V1, 3600);
      const result = await run(adapter, [SIZE / 3]);
      expectWhole(result);
      expect([result.response.headers.etag.slice(0, 2), result.hits.length]).toEqual(['W/', 4]);
    },
  );

  test.each(adapters)(
    'a file that is replaced midway fails, on the %s adapter',
    async (adapter) => {
      publish(V1, 3600);
      expectFailure(
        await run(adapter, [SIZE / 3], () => publish(V2, 1800)),
        resumeFailure(/has changed/),
      );
    },
  );

  test('a new file survives only a cut before its first byte', async () => {
    publish(V1, 0);
    expectWhole(await run('http', [0, SIZE]));
    const message = expect.stringMatching(/over a minute old/);
    expectFailure(await run('http', [SIZE / 3]), { code: 'ECONNRESET', message });
  });
});
