import axios, { type AxiosResponse } from 'axios';
import { field } from '../core/values.js';
import type { Lending } from './lending.js';
import { failDispatch } from './dispatch.js';
import type { RequestConfig } from './types.js';

// Read on import, before the app has had much chance to replace them.
const STOCK = [
  axios.defaults.transformRequest,
  axios.defaults.transformResponse,
].flat() as unknown[];

/** Whether these are just axios's own, which change nothing in place and forgive bad JSON. */
export const isStock = (transforms: unknown): boolean =>
  Array.isArray(transforms) && transforms.length === 1 && STOCK.includes(transforms[0]);

/**
 * Shows `onEncoded` what the request's transforms made. If one throws, dispatch rejects: older
 * axios would throw past the response interceptors, and so past us.
 */
export function watchRequestTransforms(
  config: RequestConfig,
  lending: Lending,
  onEncoded: (body: unknown, config: RequestConfig) => void,
): void {
  const transforms = [config.transformRequest ?? []].flat();
  lending.lend(config, {
    transformRequest(this: RequestConfig, data: unknown, headers) {
      try {
        const body = transforms.reduce((partial, transform) => {
          (field(headers, 'normalize') as (() => void) | undefined)?.call(headers);
          return transform.call(this, partial, headers) as unknown;
        }, data);
        onEncoded(body, this);
        return body;
      } catch (error) {
        failDispatch(this, lending, error);
        return data;
      }
    },
  });
}

/** Shows `onResponse` the response before a strict parser can throw on a proxy's HTML error page. */
export function watchResponseTransforms(
  config: RequestConfig,
  lending: Lending,
  onResponse: (response: AxiosResponse) => void,
): void {
  const watch = (data: unknown, headers: unknown, status?: number) => {
    // axios 0.27 does not pass the status.
    if (status) onResponse({ data, headers, status, statusText: '', config } as AxiosResponse);
    return data;
  };
  lending.lend(config, { transformResponse: [watch, config.transformResponse ?? []].flat() });
}
