// The rules of HTTP for a download, as pure functions: whether a response may be continued, what to
// ask for, and whether the answer fits. Every position counts bytes from the start of the resource.
import { formatRange, parseContentRange, parseCount, parseRange } from './ranges.js';
import { contradicts, validatorOf, type Validator, type VersionHeaders } from './validators.js';

/** What a response says about its body. Headers are text, exactly as they came. */
export interface ResponseHead extends VersionHeaders {
  /** The method of its request, in lower case. Default: `get`. */
  method?: string;
  status: number;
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
  /** The first response. */
  first: ResponseHead;
  validator?: Validator;
}

/** What the answer to a continuation means for the download. */
export type Verdict =
  | { kind: 'fits'; part: Part; plan: Plan }
  | { kind: 'finished' }
  | { kind: 'unfit'; reason: string };

const unfit = (reason: string): Verdict => ({ kind: 'unfit', reason });

const CHANGED = 'the resource has changed';
const ONLY_GET = 'only a GET is continued';

/** How many of the bytes already given are kept, to compare with any that a server sends again. */
export const OVERLAP = 32;

/** Where the body lies in the resource, or else the reason why that cannot be told. */
function locate(head: ResponseHead): Part | string {
  // The headers of a HEAD describe a body that is not sent.
  if (head.method === 'head') return ONLY_GET;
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
const startsLate = ({ start }: Part) => `the answer starts at byte ${start}`;

/** Reads the first response. `range` is the `Range` header of its request. */
export function planDownload(first: ResponseHead, range = 'bytes=0-'): { part: Part; plan: Plan } {
  const part = locate(first);
  if (typeof part === 'string') return { part: { start: 0 }, plan: { start: 0, first } };
  // A 206 may hold more or less than was asked for. A 200 is the whole resource, and says so.
  const { start = part.start, end = part.end } =
    first.status === 206 ? parseRange(range, part.total) : part;
  return { part, plan: { start, end, total: part.total, first, validator: validatorOf(first) } };
}

/** Why the first response is not the range that the caller asked for, if it is not. */
export function reasonToRefuse(
  { first, start }: Plan,
  part: Part,
  ifRange?: string,
): string | undefined {
  // Some servers ignore `If-Range`, and the caller would append this to a part of another version.
  if (first.status === 206 && ifRange && contradicts(first, ifRange)) {
    return `${CHANGED} since the version in If-Range`;
  }
  return part.start > start ? startsLate(part) : undefined;
}

/** Why a cut at `position` is final, if it is. */
export function reasonNotToContinue(plan: Plan, position: number): string | undefined {
  const { first, validator } = plan;
  if ((first.method ?? 'get') !== 'get') return ONLY_GET;
  const part = locate(first);
  if (typeof part === 'string') return part;
  // No byte has been given, so there is nothing that another version could be joined to.
  if (position === plan.start) return undefined;
  if (!validator) return lacks('a strong ETag or a Last-Modified over a minute old', first);
  if (validator.weakTag && plan.total === undefined) return lacks('a strong ETag or a size', first);
  return undefined;
}

/**
 * The request headers that ask for the rest, from `position` on. `undefined` removes the caller's
 * own. Before the first byte there are none: the first request is repeated.
 */
export function continuationHeaders(
  plan: Plan,
  position: number,
): Record<string, string | undefined> {
  if (position === plan.start) return {};
  const { first, validator, total } = plan;
  // The overlap shows a rewrite that the validator misses, as nginx's does within one second. In a
  // browser it also shows whether positions in the decoded body are positions on the server.
  const overlap = first.inBrowser || total !== undefined ? OVERLAP : 0;
  // Beside a weak tag, HTTP allows no `If-Range`. In a browser it needs a preflight, which fails on
  // most file servers.
  const sendsIfRange = !validator?.weakTag && !first.inBrowser;
  return {
    Range: formatRange(
      Math.max(plan.start, position - overlap),
      plan.end === total ? undefined : plan.end,
    ),
    'If-Range': sendsIfRange ? validator?.value : undefined,
  };
}

/** Judges the answer to a request with those headers. */
export const judgeAnswer = (plan: Plan, position: number, head: ResponseHead): Verdict =>
  position === plan.start ? judgeRepeat(plan, head) : judgeRest(plan, position, head);

/** The caller holds the status and headers of the first response, so they must describe this one. */
function judgeRepeat(plan: Plan, head: ResponseHead): Verdict {
  const { first, validator } = plan;
  const part = locate(head);
  if (typeof part === 'string') return unfit(part);
  const names = ['status', 'etag', 'contentType', 'contentRange'] as const;
  // Two mirrors may date one strong `ETag` differently.
  const isRedated = validator?.header !== 'etag' && head.lastModified !== first.lastModified;
  if (isRedated || names.some((name) => head[name] !== first[name])) return unfit(CHANGED);
  if (head.contentLength === first.contentLength) return { kind: 'fits', part, plan };
  // A cache may state the length only once it has the file. The validator then vouches for it.
  return validator ? judgeRest(plan, plan.start, head) : unfit(CHANGED);
}

/** Servers may ignore `Range`, `If-Range` or both. */
function judgeRest(plan: Plan, position: number, head: ResponseHead): Verdict {
  const { header = 'etag', value, weakTag } = plan.validator ?? {};
  const repeated = head[header];
  const isChanged = repeated !== undefined && repeated !== value;

  if (head.status === 416 && plan.end === undefined && !isChanged && !weakTag) {
    const { total } = parseContentRange(head.contentRange);
    if (total === position && total === (plan.total ?? total)) return { kind: 'finished' };
  }
  const part = locate(head);
  if (typeof part === 'string') return unfit(part);
  if (repeated === undefined) {
    return unfit(lacks(header === 'etag' ? 'the ETag' : 'the Last-Modified date', head));
  }
  if (isChanged || (weakTag && head.etag !== weakTag)) return unfit(CHANGED);
  // A page that is generated afresh may keep its weak tag and its date, but it comes as a 200.
  if (weakTag && (head.status !== 206 || part.total === undefined)) {
    return unfit('the ETag is weak, and the answer is not a range of a known size');
  }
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
