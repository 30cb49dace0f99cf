// Reads and writes the headers that a download needs, whichever adapter and axios version made them.
import type { AxiosResponse } from 'axios';
import { field, type Fields } from '../core/values.js';
import { rawHeaderLines, readHeader } from '../http/headers.js';
import { isDecoder } from './decoder.js';
import { formatContentRange } from './ranges.js';
import type { Part, ResponseHead } from './rules.js';
import { isWebStream } from './streams.js';

const entriesOf = (headers: unknown) => Object.entries((headers ?? {}) as Fields);

/** Whether request headers set this one, or switch it off, at the top or in a group that applies to the method. */
export const setsHeader = (headers: unknown, method: string, name: string): boolean =>
  [headers, field(headers, 'common'), field(headers, method.toLowerCase())]
    .flatMap(entriesOf)
    .some(([key, value]) => key.toLowerCase() === name && value !== undefined);

/** A copy of `headers` with the changes, which replace a header in any spelling. `undefined` removes it. */
export function withHeaders(headers: unknown, changes: Fields): Fields {
  const replaced = Object.keys(changes).map((name) => name.toLowerCase());
  const kept = entriesOf(headers).filter(([key]) => !replaced.includes(key.toLowerCase()));
  const added = entriesOf(changes).filter(([, value]) => value !== undefined);
  return Object.fromEntries([...kept, ...added]);
}

/** The http adapter deletes `Content-Encoding` when it decodes, so that has to be found elsewhere. */
function isEncoded(response: AxiosResponse<unknown>): boolean {
  const header = 'content-encoding';
  const encodings = [readHeader(response.headers, header), ...rawHeaderLines(response, header)];
  // HTTP/2 keeps no raw headers, so there only the decoder shows it.
  return isDecoder(response.data) || encodings.some((name) => !/^(identity)?$/i.test(name));
}

/** What the rules need to know of a response that is fresh from the adapter. */
export function readHead(response: AxiosResponse<unknown>): ResponseHead {
  const { status, headers, data, config } = response;
  const read = (name: string) => readHeader(headers, name) || undefined;
  return {
    method: config.method?.toLowerCase(),
    status,
    etag: read('etag'),
    lastModified: read('last-modified'),
    date: read('date'),
    contentType: read('content-type'),
    contentLength: read('content-length'),
    contentRange: read('content-range'),
    isEncoded: isEncoded(response),
    inBrowser: isWebStream(data) && !!field(globalThis, 'location'),
  };
}

/** Makes the headers of a 206 describe all that the stream will give. */
export function declareRange(
  { headers }: AxiosResponse,
  { start, end = start, total }: Part,
): void {
  Object.assign(headers, {
    'content-range': formatContentRange(start, end, total),
    'content-length': String(end - start),
  });
}
