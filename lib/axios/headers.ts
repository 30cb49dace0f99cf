// Request headers in every shape axios keeps them: `AxiosHeaders`, a plain object, and, in the
// defaults and in 0.27 until dispatch, grouped under `common` and the method's name.
import { field, isRecord, type Fields } from '../core/values.js';

interface HasHeaders {
  headers?: unknown;
  method?: string;
}

/** The groups that apply, weakest first. */
const groupsOf = ({ headers, method = 'get' }: HasHeaders): Fields[] =>
  [field(headers, 'common'), field(headers, method), headers].filter(isRecord);

/** Every place where the header is set, weakest first. */
const placesOf = (request: HasHeaders, name: string) =>
  groupsOf(request).flatMap((group) =>
    Object.keys(group)
      .filter((key) => key.toLowerCase() === name.toLowerCase())
      .map((key) => ({ group, key })),
  );

/** Also true of a header that is set to `undefined`, which is how a request opts out of a default. */
export const mentionsHeader = (request: HasHeaders, name: string): boolean =>
  placesOf(request, name).length > 0;

export function getHeader(request: HasHeaders, name: string): unknown {
  return placesOf(request, name).reduce<unknown>(
    (value, { group, key }) => group[key] ?? value,
    undefined,
  );
}

/** Sets a header where it already is, so that it keeps its rank. `undefined` removes it. */
export function setHeader(request: HasHeaders, name: string, value: unknown): void {
  const places = placesOf(request, name);
  for (const { group, key } of places) Reflect.deleteProperty(group, key);
  const { group, key } = places.pop() ?? { group: (request.headers ??= {}) as Fields, key: name };
  if (value !== undefined) group[key] = value;
}

/** A flat copy of the headers that apply. It may also hold the groups themselves. */
export const flattenHeaders = (request: HasHeaders): Fields =>
  Object.assign({}, ...groupsOf(request)) as Fields;

export const isMultipart = (request: HasHeaders): boolean =>
  /multipart\//i.test(String(getHeader(request, 'content-type')));
