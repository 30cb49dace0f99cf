// The syntax of byte ranges: RFC 9110, section 14. HTTP names a range's last byte. Here `end` is
// one past it, as in `slice`.

/** A `Content-Range`. A 416 has only `total`, and `total` is absent where the server sent `*`. */
export interface ContentRange {
  start?: number;
  end?: number;
  total?: number;
}

/** A count of bytes; `undefined` for anything but digits that a number holds exactly. */
export function parseCount(text = ''): number | undefined {
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

/** Reads a `Content-Range`. One that is malformed or contradicts itself says nothing. */
export function parseContentRange(text = ''): ContentRange {
  const match = /^bytes (?:(\d{1,15})-(\d{1,15})|\*)\/(?:(\d{1,15})|\*)$/i.exec(text);
  const [start, last, total] = [1, 2, 3].map((group) => parseCount(match?.[group]));
  if (start === undefined || last === undefined) return { total };
  return start <= last && last < (total ?? Infinity) ? { start, end: last + 1, total } : {};
}

/** The bytes that a `Range` of one part names, as far as `total` lets that be told. */
export function parseRange(text: string, total?: number): { start?: number; end?: number } {
  const match = /^bytes=(\d*)-(\d*)$/i.exec(text);
  const [first, last] = [1, 2].map((group) => parseCount(match?.[group]));
  if (total === undefined) return { start: first };
  if (first !== undefined) return { start: first, end: Math.min((last ?? total) + 1, total) };
  return last === undefined ? {} : { start: Math.max(0, total - last), end: total };
}

/** The `Range` for the bytes from `start` to `end`, or to the end of the resource. */
export const formatRange = (start: number, end?: number): string =>
  `bytes=${start}-${end === undefined ? '' : end - 1}`;

/** The `Content-Range` of the bytes from `start` to `end`. */
export const formatContentRange = (start: number, end: number, total?: number): string =>
  `bytes ${start}-${end - 1}/${total ?? '*'}`;
