// Reads response headers, whichever adapter and axios version made them.
import { field } from '../core/values.js';

/** A header's value, with repeats joined by commas; empty if it is absent. `name` is in lower case. */
export function readHeader(headers: object | undefined, name: string): string {
  return Object.entries(headers ?? {})
    .flatMap(([key, value]: [string, unknown]) => (key.toLowerCase() === name ? value : []))
    .join()
    .trim();
}

/** Each line of a header as Node received it over HTTP/1, before Node or axios could drop any. */
export function rawHeaderLines({ request }: { request?: unknown }, name: string): string[] {
  const raw = (field(field(request, 'res'), 'rawHeaders') ?? []) as string[];
  return raw.filter((_, index) => index % 2 && raw[index - 1]?.toLowerCase() === name);
}
