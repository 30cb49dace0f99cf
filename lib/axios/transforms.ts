import { field, isFunction } from '../core/values.js';
import type { RequestConfig } from './types.js';

type Transform = (this: RequestConfig, data: unknown, headers: unknown, status?: number) => unknown;

/** Runs `transformRequest` on a config, or `transformResponse` on a response, as axios would. */
export function runTransforms(
  transforms: unknown,
  config: RequestConfig,
  { data, headers }: { data?: unknown; headers?: unknown },
  status?: number,
): unknown {
  // axios 0.27 has no `normalize`, and does not tell a transform the status.
  const normalize = field(headers, 'normalize');
  const isAxios1 = isFunction(normalize);
  for (const transform of listOf(transforms)) {
    if (isAxios1) normalize.call(headers);
    data = transform.call(config, data, headers, isAxios1 ? status : undefined);
  }
  if (isAxios1) normalize.call(headers);
  return data;
}

/**
 * Whether `transformRequest` is just axios's own, which edits nothing in place and encodes equal
 * data alike. It is told by a helper that it calls, because an app may replace `axios.defaults`
 * before we can look, and a minifier keeps the names of properties.
 */
export function hasOnlyAxiosTransform({ transformRequest }: RequestConfig): boolean {
  return listOf(transformRequest).every((one) => String(one).includes('.isArrayBufferView('));
}

const listOf = (transforms: unknown) =>
  (Array.isArray(transforms) ? transforms : transforms ? [transforms] : []) as Transform[];
