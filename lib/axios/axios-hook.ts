// The one place that reaches into axios.
//
// For each request, axios walks the request interceptors with `forEach`, showing the merged config
// to each one's `runWhen`, and then walks the response interceptors. We wrap both `forEach` methods.
// That lets us see the config, keep the real interceptors for ourselves, and hand axios two of our
// own: one gives it a config to send, and one reports the result.
import type { AxiosAdapter, AxiosResponse } from 'axios';
import { unwrap, type Settled } from '../core/settled.js';
import { field, isFunction, rethrow } from '../core/values.js';
import type { Interceptor, Interceptors } from './interceptors/run.js';
import { isPlain } from './request/copy.js';
import type { Instance, RequestConfig } from './types.js';

/**
 * Has axios dispatch `config` with no interceptors. `request` is the encoded request that it stands
 * for, to be shown to a wrapper that we cannot get below.
 */
export type Dispatch = (config: RequestConfig, request: RequestConfig) => Promise<AxiosResponse>;

/** What a call can ask of the instance that it runs on. */
export interface AxiosAccess {
  /** The interceptors that are registered now, each list in the order in which it runs. */
  interceptors(): Interceptors;
  /** Uses the dispatch of the call's own request, if it can. That starts after this has returned. */
  dispatch: Dispatch;
  /** Costs more, but starts the adapter at once, and so in the async context of its caller. */
  dispatchAsNewRequest: Dispatch;
}

/** An install of `installRetry`, as the hook sees it. */
export interface Install {
  /** Runs one call. `undefined` leaves the request to axios. */
  runCall(config: RequestConfig, access: AxiosAccess): Promise<Settled> | undefined;
  uninstall(): void;
}

interface Hook {
  install: Install | undefined;
  /** The install and each dispatch under way. The last to leave restores the instance. */
  users: number;
  leave(): void;
  /** The interceptors for each of our own requests, by the id in its `DISPATCH_HEADER`. */
  dispatches: Map<string, Interceptors>;
  lastDispatchId: number;
  /** Whether axios's default list of adapters has brought a response, and so works here. */
  hasDefaultAdapter: boolean;
}

type Visit = (interceptor: Interceptor) => void;

interface Manager {
  forEach?: (this: Manager, visit: Visit) => void;
  [HOOK]?: Hook;
}

// A registered symbol, so that this package's ESM and CommonJS builds find the same hook.
const HOOK = Symbol.for('axios-retry-policy.hook');
// A header, since a wrapper around `request` may drop options that it does not know. It is not sent.
const DISPATCH_HEADER = 'x-retry-dispatch';

export const hookOn = (instance: Instance) =>
  field(instance.interceptors.request, HOOK) as Hook | undefined;

/** Hooks the instance, unless it is hooked already, until the matching `leave`. */
export function joinHook(instance: Instance): Hook {
  // A hand-written mock of axios may lack the request interceptors.
  const { request = {}, response } = instance.interceptors as {
    request?: Manager;
    response: object;
  };
  const hook = (request[HOOK] ??= createHook(instance, request, response));
  hook.users += 1;
  return hook;
}

export function listInterceptors(manager: Manager, forEach = manager.forEach): Interceptor[] {
  const interceptors: Interceptor[] = [];
  forEach?.call(manager, (interceptor) => interceptors.push(interceptor));
  return interceptors;
}

function createHook(instance: Instance, requests: Manager, responses: Manager): Hook {
  const forEachRequest = requests.forEach;
  const forEachResponse = responses.forEach;
  let hasOrderingOption: boolean | undefined;
  /** Chosen while axios walks the request interceptors, for the walk that follows at once. */
  let responseChain: Interceptor[] | undefined;

  function chainFor(config: RequestConfig, visit: Visit): Interceptors | undefined {
    const id = hook.dispatches.size > 0 && field(config.headers, DISPATCH_HEADER);
    const own = typeof id === 'string' && hook.dispatches.get(id);
    if (own) return own;
    const { install } = hook;
    if (!install) return undefined;

    const { transitional } = config;
    const runsInOrderAdded =
      !!transitional &&
      !field(transitional, 'legacyInterceptorReqResOrdering') &&
      (hasOrderingOption ??= readsOrderingOption(config, visit));
    const interceptors = () => {
      const request = listInterceptors(requests, forEachRequest);
      if (!runsInOrderAdded) request.reverse();
      return { request, response: listInterceptors(responses, forEachResponse) };
    };
    const dispatchAsNewRequest: Dispatch = (...configs) => sendNewRequest(instance, ...configs);
    return runOnThisRequest(hook, dispatchAsNewRequest, (dispatch) =>
      install.runCall(config, { interceptors, dispatch, dispatchAsNewRequest }),
    );
  }

  const restoreRequests = replaceForEach(requests, (visit) => {
    // Without a config the visitor is not axios, and gets the plain list.
    const config = configOf(visit);
    const chain = config && chainFor(config, visit);
    if (chain) chain.request.forEach(visit);
    else forEachRequest?.call(requests, visit);
    responseChain = chain?.response;
  });

  const restoreResponses = replaceForEach(responses, (visit) => {
    const chain = responseChain;
    responseChain = undefined;
    if (chain) chain.forEach(visit);
    else forEachResponse?.call(responses, visit);
  });

  const hook: Hook = {
    install: undefined,
    users: 0,
    dispatches: new Map(),
    lastDispatchId: 0,
    hasDefaultAdapter: false,
    leave() {
      if (--hook.users > 0) return;
      Reflect.deleteProperty(requests, HOOK);
      restoreRequests();
      restoreResponses();
    },
  };
  return hook;
}

/**
 * Starts a call, and returns the interceptors that make axios settle with its result. axios is
 * about to dispatch one config anyway, so the call's first attempt uses that: a request of its own
 * would double the cost of a call.
 */
function runOnThisRequest(
  hook: Hook,
  dispatchAsNewRequest: Dispatch,
  start: (dispatch: Dispatch) => Promise<Settled> | undefined,
): Interceptors | undefined {
  let first: RequestConfig | undefined;
  let giveToAxios: ((config: RequestConfig) => void) | undefined;
  let onResponse: ((response: AxiosResponse) => void) | undefined;
  let onError: ((error: unknown) => void) | undefined;

  const result = start((config, request) => {
    if (first || mayThrowAtOnce(config, hook)) return dispatchAsNewRequest(config, request);
    first = config;
    if (isFunction(config.adapter)) {
      const adapter = config.adapter as AxiosAdapter;
      // The caller hears nothing until this adapter settles, and it may ignore our signal.
      config.adapter = (sent) =>
        new Promise((resolve, reject) => {
          void result?.then(reject);
          adapter(sent).then(resolve, reject);
        });
    }
    giveToAxios?.(config);
    return new Promise((resolve, reject) => {
      onResponse = resolve;
      onError = reject;
    });
  });
  if (!result) return undefined;

  const whenReady = () =>
    first ??
    new Promise((resolve, reject) => {
      giveToAxios = resolve;
      // The call may end without ever using this dispatch.
      void result.then(reject);
    });
  const reportResult = {
    fulfilled: (response: unknown) => (
      onResponse?.(response as AxiosResponse),
      result.then(unwrap)
    ),
    rejected: (error: unknown) => (onError?.(error), result.then(unwrap)),
  };
  return { request: [{ fulfilled: whenReady, synchronous: !!first }], response: [reportResult] };
}

/**
 * Older axios skips the response interceptors, ours too, if it throws before the adapter starts.
 * It may do so for a cancellation, and for an adapter that it is asked for by name and lacks.
 */
function mayThrowAtOnce({ adapter, signal, cancelToken }: RequestConfig, hook: Hook): boolean {
  if (cancelToken ?? signal?.aborted) return true;
  return !isFunction(adapter) && !(hook.hasDefaultAdapter && isDefaultAdapter(adapter));
}

/** Whether this is the list of adapters that axios 1.x has by default. */
export const isDefaultAdapter = (adapter: unknown): boolean =>
  Array.isArray(adapter) && adapter[0] === 'xhr' && adapter[1] === 'http';

/** Sends through the instance, below any wrapper that the app has put around its `request`. */
function sendNewRequest(
  instance: Instance,
  config: RequestConfig,
  request: RequestConfig,
): Promise<AxiosResponse> {
  // A call that is under way outlives `uninstall`.
  const hook = joinHook(instance);
  const id = String(++hook.lastDispatchId);
  return new Promise<AxiosResponse>((resolve, reject) => {
    // The result is taken here, since a wrapper may reshape what `request` returns.
    const reportResult = {
      fulfilled(response: unknown) {
        hook.hasDefaultAdapter ||= isDefaultAdapter(config.adapter);
        resolve(response as AxiosResponse);
        return response;
      },
      rejected: (error: unknown) => (reject(error), rethrow(error)),
    };
    const giveConfig = { fulfilled: () => config, synchronous: true };
    hook.dispatches.set(id, { request: [giveConfig], response: [reportResult] });
    enterAxios(instance, { [DISPATCH_HEADER]: id }, request).then(resolve, reject);
  }).finally(() => {
    hook.dispatches.delete(id);
    hook.leave();
  });
}

type Request = (config: object) => Promise<AxiosResponse>;

/** Only `_request` is sure to be axios's own. Whatever else we call is given the whole request. */
function enterAxios(instance: Instance, headers: object, request: RequestConfig) {
  const inner = baseMethod(instance, '_request');
  if (inner) return inner.call(instance, { headers });
  const outer = (isFunction(instance) ? instance : baseMethod(instance, 'request')) as Request;
  // axios merges plain objects deeply, which fails on a cycle in an option that an interceptor added.
  const options = Object.entries(request).filter(
    ([name, value]) => !isPlain(value) || ['params', 'auth', 'proxy', 'data'].includes(name),
  );
  headers = { ...(request.headers as object), ...headers };
  return outer.call(instance, { ...Object.fromEntries(options), headers, transformRequest: [] });
}

/** A method as axios defines it, whatever a subclass or the object itself has put over it. */
function baseMethod(instance: object, name: string): Request | undefined {
  let method: Request | undefined;
  for (let level: unknown = instance; level; level = Object.getPrototypeOf(level)) {
    const candidate = field(level, name);
    if (isFunction(candidate)) method = candidate as Request;
  }
  return method;
}

/** The config that axios is building a chain for, which it shows to a `runWhen` that declines. */
function configOf(visit: Visit): RequestConfig | undefined {
  let config: RequestConfig | undefined;
  visit({ fulfilled: (value) => value, runWhen: (merged) => ((config = merged), false) });
  return config;
}

/** Whether this axios has `legacyInterceptorReqResOrdering`. If so, it reads it for each interceptor. */
function readsOrderingOption(config: RequestConfig, visit: Visit): boolean {
  const { transitional } = config;
  let isRead = false;
  const get = () => (isRead = true);
  config.transitional = Object.defineProperty({}, 'legacyInterceptorReqResOrdering', { get });
  visit({ fulfilled: (value) => value, synchronous: true });
  config.transitional = transitional;
  return isRead;
}

function replaceForEach(manager: Manager, wrapper: (visit: Visit) => void): () => void {
  const original = manager.forEach;
  manager.forEach = wrapper;
  return () => {
    // Whoever wrapped it after us keeps their wrapper, and ours just passes through.
    if (manager.forEach !== wrapper) return;
    Reflect.deleteProperty(manager, 'forEach');
    if (manager.forEach !== original) manager.forEach = original;
  };
}
