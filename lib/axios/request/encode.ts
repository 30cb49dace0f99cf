import { field } from '../../core/values.js';
import { isAfterAxios027, transformRequest, type Transform } from '../transforms.js';
import type { RequestConfig } from '../types.js';
import { flattenHeaders, setHeader, unifySpellings, type HeadersClass } from './headers.js';

/** A body as axios encoded it. */
export interface EncodedBody {
  text: string;
  contentType: unknown;
}

const METHODS_WITH_BODY = ['post', 'put', 'patch'];
const HEADER_GROUPS = ['common', 'delete', 'get', 'head', ...METHODS_WITH_BODY];

/**
 * Does to the config what axios does before it calls the adapter: it runs `transformRequest` and
 * settles the headers. `known` stands in for the transforms. Returns those that axios must run.
 */
export function encode(
  config: RequestConfig,
  Headers?: HeadersClass,
  known?: EncodedBody,
): Transform[] | undefined {
  restoreHeadersClass(config, Headers);
  if (known) {
    setHeader(config, 'Content-Type', known.contentType);
    config.data = known.text;
  } else {
    const left = transformRequest(config);
    if (left) return left;
  }

  if (!Headers) {
    const headers = flattenHeaders(config);
    for (const group of HEADER_GROUPS) Reflect.deleteProperty(headers, group);
    config.headers = headers as RequestConfig['headers'];
    // axios 0.35 is about to unify the spellings of these two, and would let a default's win.
    if (isAfterAxios027(config)) {
      for (const name of ['Accept', 'Content-Type']) unifySpellings(config, name);
    }
  } else if (METHODS_WITH_BODY.includes(config.method ?? '')) {
    config.headers.setContentType('application/x-www-form-urlencoded', false);
  }
  return undefined;
}

/** The user's code may have put a plain object there, or nothing. */
export function restoreHeadersClass(config: RequestConfig, Headers?: HeadersClass): void {
  const headers: unknown = field(config, 'headers') ?? {};
  config.headers = Headers?.from(headers) ?? (headers as RequestConfig['headers']);
}
