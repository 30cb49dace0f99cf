// Reads and writes the headers that a download needs, whichever adapter and axios version made them.
import type { AxiosResponse } from 'axios';
import { field, hasMethod, type Fields } from '../core/values.js';
import { formatContentRange } from './ranges.js';
import type { Part, ResponseHead } from './rules.js';
import { isWebStream } from './streams.js';

const entriesOf = (headers: unknown) => Object.entries((headers ?? {}) as Fields);

/** A header's value in its own case, since an ETag is compared exactly. */
export function readHeader(headers: unknown, name: string): string | undefined {
  const values = entriesOf(headers)
    .flatMap(([key, value]) => (key.toLowerCase() === name ? value : []))
    .filter((value) => typeof value === 'string' || typeof value === 'number');
  return values.length > 0 ? values.join(', ').trim() : undefined;
}

/** Whether request headers set this one, at the top or in a group that applies to a GET. */
export const setsHeader = (headers: unknown, name: string): boolean =>
  [headers, field(headers, 'common'), field(headers, 'get')]
    .flatMap(entriesOf)
    .some(([key, value]) => key.toLowerCase() === name && value !== undefined);

/** A copy of `headers` with the changes, which replace a header in any spelling. */
export function withHeaders(headers: unknown, changes: Fields): Fields {
  const replaced = Object.keys(changes).map((name) => name.toLowerCase());
  const kept = entriesOf(headers).filter(([key]) => !replaced.includes(key.toLowerCase()));
  return { ...Object.fromEntries(kept), ...changes };
}

/** The http adapter deletes `Content-Encoding` when it decodes, so that has to be found elsewhere. */
function isEncoded({ headers, request, data }: AxiosResponse<unknown>): boolean {
  const raw = (field(field(request, 'res'), 'rawHeaders') ?? []) as string[];
  const encodings = [
    readHeader(headers, 'content-encoding'),
    ...raw.filter((_, index) => index % 2 && /^content-encoding$/i.test(raw[index - 1] ?? '')),
  ];
  // HTTP/2 keeps no raw headers. There, the body itself is the zlib stream.
  const isZlibStream = hasMethod(data, 'flush') && field(data, 'bytesWritten') !== undefined;
  return isZlibStream || encodings.some((name) => !!name && !/^identity$/i.test(name));
}

/** What the rules need to know of a response that is fresh from the adapter. */
export function readHead(response: AxiosResponse<unknown>): ResponseHead {
  const { status, headers, data } = response;
  return {
    status,
    etag: readHeader(headers, 'etag'),
    lastModified: readHeader(headers, 'last-modified'),
    date: readHeader(headers, 'date'),
    contentType: readHeader(headers, 'content-type'),
    contentLength: readHeader(headers, 'content-length'),
    contentRange: readHeader(headers, 'content-range'),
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
