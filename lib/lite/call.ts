// One call, from its first attempt to what axios gets back from the adapter.
import axios, { type AxiosAdapter, type AxiosResponse, type AxiosResponseTransformer } from 'axios';
import type { Fields } from '../core/values.js';
import { listsStatus } from '../http/statuses.js';
import { decide } from './decide.js';
import { describeError } from './failure.js';
import { retryAfterHeader } from './platform.js';
import type { Policy } from './policy.js';
import { copyRequest, defaultHeaders, followDefaults } from './request.js';
import { isStream, type MaybeStream } from './streams.js';
import type { Config, Instance, RetryContext, RetryState } from './types.js';

/** axios 0.x has no `getAdapter`, and needs none: its adapters are all functions. */
interface AdapterLookup {
  getAdapter?(adapter: unknown, config: Config): AxiosAdapter;
}

/** `first` is axios's own config, with the body encoded and the real adapter back in place. */
export async function sendWithRetries(
  instance: Instance,
  first: Config,
  policy: Policy,
  defaultsAtStart: Fields,
): Promise<AxiosResponse> {
  const original = copyRequest(first);

  for (let attempt = 1, config = first; ; attempt++) {
    // The field has the main entry's type, which is wider, wherever a program has both.
    const state: RetryState = (config.retryState = { attempt } as never);
    const context: RetryContext = { attempt, config, kind: 'status' };
    try {
      const send = (axios as AdapterLookup).getAdapter?.(config.adapter, config) ?? config.adapter;
      context.response = await (send as AxiosAdapter)(config);
      // `validateStatus` may accept a status that we retry.
      if (!listsStatus(policy.statusForcelist, context.response.status)) return context.response;
    } catch (error) {
      describeError(context, error);
    }

    const { response } = context;
    const body = response?.data as MaybeStream;
    // This comes first, since a transform may rename the headers.
    if (response && policy.respectRetryAfter) context.retryAfter = retryAfterHeader(response);
    const isDecoded = response && decode(response, config);

    const delay = await decide(policy, context).catch((error: unknown) => {
      context.error = error;
      return 'stopped' as const;
    });
    if (typeof delay === 'string') {
      state.reason = delay;
      // axios is about to decode the response. This stands in for the transforms that one time.
      if (isDecoded) {
        first.transformResponse = (data: unknown) => {
          first.transformResponse = original.transformResponse;
          return data;
        };
      }
      if ('error' in context) throw context.error;
      return response as AxiosResponse;
    }

    for (const observer of policy.onRetry) void notify(observer, { ...context, delay });
    // A response stream that nobody will read holds its socket.
    if (isStream(body)) {
      body.destroy?.();
      body.cancel?.().catch(() => undefined);
    }
    await sleep(delay, config);
    if (config.signal?.aborted || config.cancelToken?.reason) {
      state.reason = 'canceled';
      throw Object.assign(new axios.CanceledError(config.cancelToken?.reason?.message), { config });
    }
    config = copyRequest(original);
    followDefaults(config.headers, defaultsAtStart, defaultHeaders(instance, config));
  }
}

/** Runs `transformResponse`, for the hooks. If that throws, the body stays for axios to fail on. */
function decode(response: AxiosResponse, config: Config): boolean {
  try {
    response.data = [config.transformResponse as AxiosResponseTransformer]
      .flat()
      .reduce<unknown>(
        (data, transform) =>
          transform.call(config, data, response.headers as never, response.status),
        response.data,
      );
    return true;
  } catch {
    return false;
  }
}

/** Calls `onRetry`, which must not affect the call. */
async function notify<Context>(observer: (context: Context) => unknown, context: Context) {
  try {
    await observer(context);
  } catch (error) {
    // The stack alone: an axios error would print its config, credentials included.
    console.error(
      'axios-retry-policy: onRetry threw:',
      (error as Error | undefined)?.stack ?? error,
    );
  }
}

/** Resolves after `ms`, or as soon as the request is cancelled. */
const sleep = (ms: number, config: Config) =>
  new Promise<void>((resolve) => {
    const wake = () => {
      clearTimeout(timer);
      config.signal?.removeEventListener?.('abort', wake);
      resolve();
    };
    // `setTimeout` fires at once for anything longer.
    const timer = setTimeout(wake, Math.min(ms, 2 ** 31 - 1));
    config.signal?.addEventListener?.('abort', wake);
    void config.cancelToken?.promise.then(wake);
    if (config.signal?.aborted) wake();
  });
