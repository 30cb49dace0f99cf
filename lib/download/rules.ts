// The rules of HTTP for a download, as pure functions: whether a response may be continued, what to
// ask for, and whether the answer fits. Every position counts bytes from the start of the resource.
import { parseHttpDate } from '../http/http-date.js';
import { formatRange, parseContentRange, parseCount, parseRange } from './ranges.js';

/** What a response says about its body. Headers are text, exactly as they came. */
export interface ResponseHead {
  status: number;
  etag?: string;
  lastModified?: string;
  date?: string;
  contentType?: string;
  contentLength?: string;
  contentRange?: string;
  /** Whether the body has a `Content-Encoding`, as far as can be seen. */
  isEncoded?: boolean;
  /** Across origins, a browser decodes a body without showing its `Content-Encoding`. */
  inBrowser?: boolean;
}

/** The bytes that one response carries. */
export interface Part {
  start: number;
  /** Absent if the body runs to the end of the resource, and its size is not known for sure. */
  end?: number;
  /** The size of the resource. */
  total?: number;
}

/** The bytes that the whole download must give, and how to know their version again. */
export interface Plan extends Part {
  /** Absent if the download cannot be continued. */
  validator?: { header: 'etag' | 'lastModified'; value: string };
  inBrowser?: boolean;
}

/** What the answer to a continuation means for the download. */
export type Verdict =
  | { kind: 'fits'; part: Part; plan: Plan }
  | { kind: 'finished' }
  | { kind: 'unfit'; reason: string };

/**
 * How old `Last-Modified` must be to name one version, in ms. A file can change twice within the
 * second that its date names: RFC 9110, section 8.8.2.2.
 */
const MIN_AGE = 60_000;

/** How many of the bytes already given are kept, to compare with any that a server sends again. */
export const OVERLAP = 32;

/** A value that changes whenever any byte of the resource does. */
function strongValidator({ etag, lastModified = '', date = '' }: ResponseHead): Plan['validator'] {
  if (etag !== undefined) {
    return /^"[^"]+"$/.test(etag) ? { header: 'etag', value: etag } : undefined;
  }
  const [modified = NaN, sent = NaN] = [lastModified, date].map((text) =>
    parseHttpDate(text, Date.now()),
  );
  return sent - modified >= MIN_AGE ? { header: 'lastModified', value: lastModified } : undefined;
}

/** Where the body lies in the resource, or else the reason why that cannot be told. */
function locate(head: ResponseHead): Part | string {
  if (head.status !== 200 && head.status !== 206) return `the server answered ${head.status}`;
  if (head.isEncoded) return 'the answer has a Content-Encoding';
  if (head.status === 200) {
    const total = parseCount(head.contentLength);
    // In a browser, the length may be that of the encoded body.
    return { start: 0, end: head.inBrowser ? undefined : total, total };
  }
  if (/^multipart\/byteranges/i.test(head.contentType ?? '')) return 'the answer has several parts';
  const { start, end, total } = parseContentRange(head.contentRange);
  return start === undefined ? lacks('a valid Content-Range', head) : { start, end, total };
}

const lacks = (what: string, { inBrowser }: ResponseHead) =>
  `the answer lacks ${what}${inBrowser ? ', or Access-Control-Expose-Headers hides it' : ''}`;

/** Why a part that leaves a gap is of no use. */
export const startsLate = ({ start }: Part): string => `the answer starts at byte ${start}`;

/** Reads the first response. `range` is the `Range` header of its request. */
export function planDownload(head: ResponseHead, range = 'bytes=0-'): { part: Part; plan: Plan } {
  const part = locate(head);
  if (typeof part === 'string') return { part: { start: 0 }, plan: { start: 0 } };
  // A 206 may hold more or less than was asked for. A 200 is the whole resource, and says so.
  const { start = part.start, end = part.end } =
    head.status === 206 ? parseRange(range, part.total) : part;
  const validator = strongValidator(head);
  return { part, plan: { start, end, total: part.total, validator, inBrowser: head.inBrowser } };
}

/** The request headers that ask for the rest, from `position` on. */
export function continuationHeaders(plan: Plan, position: number): Record<string, string> {
  const end = plan.end === plan.total ? undefined : plan.end;
  if (plan.inBrowser) {
    // The overlap shows whether positions in the decoded body are positions on the server.
    // `If-Range` is left out, as the preflight that it needs fails on most file servers.
    return { Range: formatRange(Math.max(plan.start, position - OVERLAP), end) };
  }
  return { Range: formatRange(position, end), 'If-Range': plan.validator?.value ?? '' };
}

/** Judges the answer to a continuation. Servers may ignore `Range`, `If-Range` or both. */
export function judgeAnswer(plan: Plan, position: number, head: ResponseHead): Verdict {
  const unfit = (reason: string): Verdict => ({ kind: 'unfit', reason });
  const { header = 'etag', value } = plan.validator ?? {};
  const repeated = head[header];
  const isChanged = repeated !== undefined && repeated !== value;

  if (head.status === 416 && plan.end === undefined && !isChanged) {
    const { total } = parseContentRange(head.contentRange);
    if (total === position && total === (plan.total ?? total)) return { kind: 'finished' };
  }
  const part = locate(head);
  if (typeof part === 'string') return unfit(part);
  if (repeated === undefined) {
    return unfit(lacks(header === 'etag' ? 'the ETag' : 'the Last-Modified date', head));
  }
  if (isChanged) return unfit('the resource has changed');
  const total = plan.total ?? part.total;
  const isResized = total !== (part.total ?? total);
  if (isResized || Math.max(position, part.end ?? 0) > (total ?? Infinity)) {
    return unfit('the size of the resource has changed');
  }
  if (part.start > position) return unfit(startsLate(part));
  if (part.end === undefined) return { kind: 'fits', part, plan: { ...plan, total } };
  const length = parseCount(head.contentLength);
  if (length !== undefined && length !== part.end - part.start) {
    return unfit('Content-Length and Content-Range disagree');
  }
  return { kind: 'fits', part, plan: { ...plan, total, end: plan.end ?? part.total } };
}

/** Whether a body of no certain size, which ended without an error at `reached`, was all of it. */
export function isWholeBody({ end, total = 0 }: Part, reached: number): boolean {
  // In a browser, `total` may count compressed bytes while `reached` counts decoded ones. A whole
  // body can then fall short of `total`, but only by what compression adds to bytes it cannot shrink.
  const overhead = 128 + total / 1000;
  return end === undefined && reached >= total - overhead;
}
