// Steps for `serve` that send a file, whole or in part, and the means to check a download of it.
import { createCipheriv } from 'node:crypto';

/** Bytes that never repeat, so that a byte from the wrong place or version shows. */
export const contents = (version, size) =>
  createCipheriv('aes-128-ctr', Buffer.alloc(16, version), Buffer.alloc(16)).update(
    Buffer.alloc(size),
  );

export const SIZE = 6000;
export const V1 = contents(1, SIZE);
export const V2 = contents(2, SIZE);

/**
 * Serves `body`, following `Range` but never `If-Range`.
 * - `from` and `length` serve another range than was asked for, and `whole` serves a 200.
 * - `headers` adds headers, or removes those that are `null`.
 * - `cutAfter` or `stallAfter` stops after that many bytes of the answer. The cut follows `cutDelay` ms later.
 */
export const sendFile =
  ({
    body = V1,
    headers = {},
    whole,
    from,
    length = Infinity,
    cutAfter,
    stallAfter,
    cutDelay = 30,
  } = {}) =>
  (request, response) => {
    const range = !whole && /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '');
    const start = range ? (from ?? Number(range[1])) : 0;
    const end = Math.min(body.length, start + length, range?.[2] ? Number(range[2]) + 1 : Infinity);
    if (range && start >= body.length) {
      return response.writeHead(416, { 'content-range': `bytes */${body.length}` }).end();
    }
    const all = {
      etag: '"One"',
      'content-length': end - start,
      'content-range': range ? `bytes ${start}-${end - 1}/${body.length}` : null,
      ...headers,
    };
    const sent = Object.entries(all).filter(([, value]) => value !== null);
    response.writeHead(range ? 206 : 200, Object.fromEntries(sent));
    const bytes = body.subarray(start, end);
    if ((cutAfter ?? stallAfter) === undefined) return response.end(bytes);
    response.flushHeaders();
    response.write(bytes.subarray(0, cutAfter ?? stallAfter));
    // fetch drops the bytes that arrive together with the cut.
    if (cutAfter !== undefined) setTimeout(() => request.socket.end(), cutDelay);
  };

/** Sends a third of the file, and hangs up. */
export const sendPart = (options) => sendFile({ cutAfter: SIZE / 3, ...options });

/** Everything that a stream of either kind gives, and its error if it fails. */
export async function drain(stream) {
  const chunks = [];
  let error;
  try {
    for await (const chunk of stream) chunks.push(chunk);
  } catch (thrown) {
    error = thrown;
  }
  return { bytes: Buffer.concat(chunks), error };
}

export function expectWhole({ bytes, error }, expected = V1) {
  expect(error).toBeUndefined();
  expect([bytes.length, bytes.equals(expected)]).toEqual([expected.length, true]);
}

/** The stream has failed with such an error, after giving nothing but the start of `expected`. */
export function expectFailure({ bytes, error }, shape, expected = V1) {
  expect(bytes.equals(expected.subarray(0, bytes.length))).toBe(true);
  expect(error).toMatchObject(shape);
}

/** Counts the responses of a server that are still open. */
export function watchResponses(server) {
  const responses = { open: 0 };
  server.on('request', (_, response) => {
    responses.open += 1;
    response.on('close', () => (responses.open -= 1));
  });
  return responses;
}
