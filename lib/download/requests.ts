// The calls that a download makes through the instance: the first, and each continuation.
import type { AxiosRequestConfig } from 'axios';
import { copyValue } from '../axios/request/copy.js';
import type { Instance, RetryPlugin, RetryPolicy } from '../axios/types.js';
import { field, ignore, isFunction, isRecord, type Fields } from '../core/values.js';
import { Attempts, type OnArrival } from './attempts.js';
import { setsHeader, withHeaders } from './headers.js';
import { continuationHeaders, type Plan } from './rules.js';

/** What a continuation adds to its call. */
interface RestOptions {
  signal: AbortSignal;
  onArrival: OnArrival;
  plugin: RetryPlugin;
}

/** Builds every call of one download from the caller's URL and config. */
export class Requests {
  private readonly config: Fields;

  constructor(
    readonly instance: Instance,
    url: string,
    config: AxiosRequestConfig,
    private readonly stallTimeout: number,
  ) {
    const { method = 'get' } = config;
    const setsEncoding = [config.headers, instance.defaults.headers].some((headers) =>
      setsHeader(headers, method, 'accept-encoding'),
    );
    this.config = {
      ...config,
      url,
      method,
      responseType: 'stream',
      // The caller may reuse the object for another request while this download is going on.
      params: copyValue<unknown>(config.params),
      headers: withHeaders(config.headers, setsEncoding ? {} : { 'Accept-Encoding': 'identity' }),
      // For axios-cache-interceptor: a stream can be read once, so it must not be stored or shared.
      cache: false,
    };
    // The default list starts with XMLHttpRequest, which gives no streams.
    const adapters = this.option('adapter');
    if (Array.isArray(adapters) && adapters.includes('fetch')) {
      this.config.adapter = adapters.filter((adapter) => adapter !== 'xhr');
    }
  }

  /** An option from the caller's config, or else from the instance's defaults. */
  option(name: string): unknown {
    const own = this.config[name];
    return own === undefined ? field(this.instance.defaults, name) : own;
  }

  /** Makes the first call. Resolves with what the interceptors make of its response. */
  sendFirst(onArrival: OnArrival): Promise<unknown> {
    return this.send({}, new Attempts(this.stallTimeout, onArrival));
  }

  /** Makes a call for the bytes from `position` on. */
  sendRest(plan: Plan, position: number, { signal, onArrival, plugin }: RestOptions) {
    const accepts = this.option('validateStatus');
    const changes: Fields = {
      signal,
      headers: withHeaders(this.config.headers, {
        // Only an unencoded response is continued, so the rest must be unencoded too.
        'Accept-Encoding': 'identity',
        ...continuationHeaders(plan, position),
      }),
      validateStatus: (status: number) =>
        [200, 206, 416].includes(status) || !isFunction(accepts) || accepts(status),
    };
    if (plan.first.inBrowser) {
      // Without `If-Range`, the browser's cache would piece an answer together by itself.
      changes.fetchOptions = { ...(this.config.fetchOptions as object), cache: 'no-store' };
    }
    return this.send(changes, new Attempts(this.stallTimeout, onArrival, signal), [plugin]);
  }

  private async send(
    changes: Fields,
    attempts: Attempts,
    plugins: RetryPlugin[] = [],
  ): Promise<unknown> {
    try {
      const retry = this.policyWith(attempts.beforeSend, [attempts.plugin, ...plugins]);
      return await this.instance.request({ ...this.config, ...changes, retry });
    } finally {
      attempts.end();
    }
  }

  /** The caller's `retry`, as a policy that also holds our hooks. */
  private policyWith(beforeSend: Attempts['beforeSend'], plugins: RetryPlugin[]): unknown {
    const own = this.config.retry;
    let policy: RetryPolicy & Fields;
    if (isRecord(own)) policy = own;
    else if (typeof own === 'number') policy = { retries: own };
    // Any policy on a request would undo a `false` in the defaults.
    else if (this.option('retry') === false) policy = { retries: 0 };
    else if (own === undefined || own === true) policy = {};
    // Anything else is invalid, and the call rejects with a message that says why.
    else return own;
    return {
      ...policy,
      beforeSend: [policy.beforeSend ?? [], beforeSend].flat(),
      // Our hooks follow one request at a time, so `hedge` stands aside, in whatever layer it is.
      plugins: [policy.plugins ?? [], plugins]
        .flat()
        .filter((one) => field(one, 'protection') !== 'hedge'),
      withoutPlugins: [policy.withoutPlugins ?? [], 'hedge'].flat(),
      // A fallback's data is no part of the resource.
      fallback: ignore,
    };
  }
}
