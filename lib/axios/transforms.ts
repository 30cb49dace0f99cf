// We run axios's transforms ourselves, as it would.
import type { AxiosResponse } from 'axios';
import { field, hasMethod, isThenable } from '../core/values.js';
import type { RequestConfig } from './types.js';

export type Transform = (
  this: RequestConfig,
  data: unknown,
  headers: unknown,
  status?: number,
) => unknown;

/**
 * Runs `transformRequest` on `config.data`. Only axios knows whether it awaits a step that returns
 * a promise, so this stops there, and returns the steps that are left for axios to run.
 */
export function transformRequest(config: RequestConfig): Transform[] | undefined {
  const { headers } = config;
  const transforms = listOf(config.transformRequest);
  let data: unknown = config.data;
  let left: Transform[] | undefined;
  for (const [index, transform] of transforms.entries()) {
    // axios normalizes the headers once more as it sends, so only the user's steps need it now.
    if (!isAxiosTransform(transform)) normalize(headers);
    // Without a body, axios 1.x's own step has nothing to do.
    else if (data === undefined && hasMethod(headers, 'normalize')) continue;
    const output = (data = transform.call(config, data, headers));
    if (isThenable(output)) {
      left = [() => output, ...transforms.slice(index + 1)];
      break;
    }
  }
  config.data = data;
  return left;
}

/** Later versions put `env.Blob` on every config. */
export const isAfterAxios027 = ({ env }: RequestConfig): boolean =>
  field(env, 'Blob') !== undefined;

/** Runs `transformResponse`. The headers come normalized. */
export function transformResponse(config: RequestConfig, response: AxiosResponse): unknown {
  const { headers } = response;
  // Only axios 0.27 does not tell a transform the status.
  const tellsStatus = hasMethod(headers, 'normalize') || isAfterAxios027(config);
  let data: unknown = response.data;
  for (const transform of listOf(config.transformResponse)) {
    data = transform.call(config, data, headers, tellsStatus ? response.status : undefined);
    if (!isAxiosTransform(transform)) normalize(headers);
  }
  return data;
}

export function normalize(headers: unknown): void {
  if (hasMethod(headers, 'normalize')) (headers as { normalize(): void }).normalize();
}

const knownTransforms = new WeakMap<object, boolean>();

/**
 * Whether a step is axios's own. It is told by a name that it uses, because an app may replace
 * `axios.defaults` before we can look, and a minifier keeps the names of properties.
 */
function isAxiosTransform(transform: Transform): boolean {
  let isOwn = knownTransforms.get(transform);
  if (isOwn === undefined) {
    isOwn = /\.(isArrayBufferView\(|forcedJSONParsing)/.test(String(transform));
    knownTransforms.set(Object(transform) as object, isOwn);
  }
  return isOwn;
}

/** axios's own `transformRequest` edits nothing in place, and encodes equal data alike. */
export const hasOnlyAxiosTransform = (config: RequestConfig): boolean =>
  listOf(config.transformRequest).every(isAxiosTransform);

const listOf = (transforms: unknown) =>
  (Array.isArray(transforms) ? transforms : transforms ? [transforms] : []) as Transform[];
