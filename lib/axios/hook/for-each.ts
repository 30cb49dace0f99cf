// How we take a request over from axios. This folder is the one place that reaches into axios.
//
// For each request, axios walks the request interceptors with `forEach`, showing the merged config
// to each one's `runWhen`, and then walks the response interceptors. We wrap both `forEach` methods.
// That lets us see the config, keep the real interceptors for ourselves, and hand axios two of our
// own: one gives it a config to send, and one reports the result.
import { field } from '../../core/values.js';
import type { Interceptor, Interceptors } from '../interceptors/run.js';
import type { Instance, RequestConfig } from '../types.js';
import { runOnThisRequest } from './first-dispatch.js';
import { DISPATCH_HEADER, sendNewRequest } from './new-request.js';
import type { Dispatch, Hook } from './types.js';

type Visit = (interceptor: Interceptor) => void;

interface Manager {
  forEach?: (this: Manager, visit: Visit) => void;
  [HOOK]?: Hook;
}

// A registered symbol, so that this package's ESM and CommonJS builds find the same hook.
const HOOK = Symbol.for('axios-retry-policy.hook');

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
    // It joins the hook anew, because a call that is under way outlives `uninstall`.
    const dispatchAsNewRequest: Dispatch = (...configs) =>
      sendNewRequest(instance, joinHook(instance), ...configs);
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
