import type { AxiosResponse } from 'axios';
import { hasMethod } from '../core/values.js';
import type { RequestConfig } from './types.js';

type Transform = (this: RequestConfig, data: unknown, headers: unknown, status?: number) => unknown;

/** Runs `transformRequest` as axios would. axios normalizes the headers once more as it sends. */
export function transformRequest(config: RequestConfig): unknown {
  const { headers } = config;
  let data: unknown = config.data;
  for (const transform of listOf(config.transformRequest)) {
    normalize(headers);
    data = transform.call(config, data, headers);
  }
  return data;
}

/** Runs `transformResponse` as axios would. The headers come normalized. */
export function transformResponse(config: RequestConfig, response: AxiosResponse): unknown {
  const { headers } = response;
  // axios 0.27, which has no `AxiosHeaders`, does not tell a transform the status.
  const status = hasMethod(headers, 'normalize') ? response.status : undefined;
  let data: unknown = response.data;
  for (const transform of listOf(config.transformResponse)) {
    data = transform.call(config, data, headers, status);
    normalize(headers);
  }
  return data;
}

function normalize(headers: unknown): void {
  if (hasMethod(headers, 'normalize')) (headers as { normalize(): void }).normalize();
}

/**
 * Whether `transformRequest` is just axios's own, which edits nothing in place and encodes equal
 * data alike. It is told by a helper that it calls, because an app may replace `axios.defaults`
 * before we can look, and a minifier keeps the names of properties.
 */
export function hasOnlyAxiosTransform(config: RequestConfig): boolean {
  return listOf(config.transformRequest).every((one) =>
    String(one).includes('.isArrayBufferView('),
  );
}

const listOf = (transforms: unknown) =>
  (Array.isArray(transforms) ? transforms : transforms ? [transforms] : []) as Transform[];
