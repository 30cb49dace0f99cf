// How we take a request over from axios. This folder is the one place that reaches into axios.
//
// For each request, axios walks the request interceptors with `forEach`, showing the merged config
// to each one's `runWhen`, and then walks the response interceptors. We wrap both `forEach` methods.
// That lets us see the config, keep the real interceptors for ourselves, and hand axios two of our
// own: one gives it a config to send, and one reports the result.
import { field } from '../../core/values.js';
import type { Interceptor } from '../interceptors/run.js';
import type { Instance, RequestConfig } from '../types.js';
import { createGuard } from './guard.js';
import { DISPATCH_HEADER, sendNewRequest } from './new-request.js';
import { takeOver } from './takeover.js';
import type { Dispatch, Hook, Takeover } from './types.js';

type Visit = (interceptor: Interceptor) => void;

interface Manager {
  forEach?: (this: Manager, visit: Visit) => void;
  [HOOK]?: Hook;
}

// A registered symbol, so that this package's ESM and CommonJS builds find the same hook. Raise
// the number when `Hook` changes shape, so that another release keeps its own.
const HOOK = Symbol.for('axios-retry-policy.hook.3');

export const hookOn = (instance: Instance) =>
  field(instance.interceptors.response, HOOK) as Hook | undefined;

/** Hooks the instance, unless it is hooked already, until the matching `leave`. */
export function joinHook(instance: Instance): Hook {
  // A hand-written mock of axios may lack the request interceptors.
  const { request = {}, response } = instance.interceptors as {
    request?: Manager;
    response: Manager;
  };
  const hook = (response[HOOK] ??= createHook(instance, request, response));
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
  const guard = createGuard();
  let hasOrderingOption: boolean | undefined;

  // It joins the hook anew, because a call that is under way outlives `uninstall`.
  const dispatchAsNewRequest: Dispatch = (...configs) =>
    sendNewRequest(instance, joinHook(instance), ...configs);

  function takeoverOf(config: RequestConfig, visit: Visit): Takeover | undefined {
    const id = hook.dispatches.size > 0 && field(config.headers, DISPATCH_HEADER);
    const own = typeof id === 'string' && hook.dispatches.get(id);
    if (own) return own;
    if (!hook.install) return undefined;

    const { transitional } = config;
    const runsInOrderAdded =
      !!transitional &&
      !field(transitional, 'legacyInterceptorReqResOrdering') &&
      (hasOrderingOption ??= readsOrderingOption(config, visit));
    return takeOver(hook, hook.install, config, dispatchAsNewRequest, () => {
      const request = listInterceptors(requests, forEachRequest);
      if (!runsInOrderAdded) request.reverse();
      // An app may clear the response interceptors by replacing their manager.
      const isReplaced = instance.interceptors.response !== (responses as object);
      return { request, response: isReplaced ? [] : listInterceptors(responses, forEachResponse) };
    });
  }

  const restoreRequests = replaceForEach(requests, (visit) => {
    // Without a config the visitor is not axios, and gets the plain list.
    const config = configOf(visit);
    const ours = guard.onRequestWalk(config && takeoverOf(config, visit));
    if (ours) visit(ours);
    else forEachRequest?.call(requests, visit);
  });

  const restoreResponses = replaceForEach(responses, (visit) => {
    const ours = guard.onResponseWalk(visit);
    if (ours) visit(ours);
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
      Reflect.deleteProperty(responses, HOOK);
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
