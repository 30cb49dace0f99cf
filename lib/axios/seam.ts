// The one place that reaches into axios.
//
// axios builds a request's whole chain synchronously: it walks the request interceptors with
// `forEach`, showing each one's `runWhen` the untouched config, and then the response interceptors.
// Wrapping the two `forEach` methods lets a builder see that config and choose the chain for this
// one request. The registered interceptors and their ids are never touched.
import type { Fields } from '../core/values.js';
import type { Settled } from '../core/operation.js';
import { assignOptions } from './copy.js';
import type { RequestConfig } from './types.js';

export type Handler = (value: unknown) => unknown;

export interface Interceptor {
  fulfilled?: Handler | null;
  rejected?: Handler | null;
  synchronous?: boolean;
  runWhen?: ((config: RequestConfig) => boolean | undefined) | null;
}

/** Each list is in the order of registration. */
export interface Chain {
  request: Interceptor[];
  response: Interceptor[];
}

export type ChainBuilder = (config: RequestConfig, registered: Chain) => Chain;

/** An axios instance. Told by shape, as axios's ESM and CommonJS types reject each other's. */
export interface Instance {
  defaults: { headers?: unknown; retry?: unknown };
  interceptors: {
    request: object;
    response: { use(fulfilled: undefined, rejected: Handler): number; eject(id: number): void };
  };
  request(config: object): Promise<unknown>;
}

type Visit = (interceptor: Interceptor) => void;

interface Manager {
  forEach: (this: Manager, visit: Visit) => void;
  [SEAM]?: Seam;
}

interface Seam {
  /** Builds the chain of every request that does not bring a builder of its own. */
  owner?: { build: ChainBuilder; uninstall(): void };
  holders: number;
  /** The last holder to let go restores the instance. */
  release(): void;
}

// A registered symbol, so that this package's ESM and CommonJS builds find the same seam.
const SEAM = Symbol.for('axios-retry-policy.seam');
const OWN_BUILDER = 'retryChainBuilder';

/** Wraps the instance, unless it is wrapped already, until the matching `release`. */
export function holdSeam(instance: Instance): Seam {
  const { request, response } = instance.interceptors as unknown as Record<keyof Chain, Manager>;
  const seam = (request[SEAM] ??= openSeam(request, response));
  seam.holders += 1;
  return seam;
}

/** An interceptor that takes a response and an error alike. */
export const onSettled = (handle: (settled: Settled) => unknown): Interceptor => ({
  fulfilled: (value) => handle({ rejected: false, value }),
  rejected: (value) => handle({ rejected: true, value }),
});

/** Replaces all that axios has merged: the defaults would bring back a header deleted on purpose. */
export function replaceConfig(merged: RequestConfig, config: RequestConfig): RequestConfig {
  for (const key in merged) if (!(key in config)) Reflect.deleteProperty(merged, key);
  return assignOptions(merged, config);
}

/** Sends a request through the instance on a chain that `build` chooses. It must `replaceConfig`. */
export function reissue(
  instance: Instance,
  { url, method }: RequestConfig,
  build: ChainBuilder,
): Promise<Settled> {
  // A call that is under way outlives `uninstall`.
  const seam = holdSeam(instance);
  return new Promise<Settled>((resolve, reject) => {
    // The result is taken from the chain, since the app may have wrapped `request` to reshape it.
    const report = onSettled((settled) => {
      resolve(settled);
      return settled.value;
    });
    const ownBuilder: ChainBuilder = (merged, registered) => {
      const { request, response } = build(merged, registered);
      return { request, response: [...response, report] };
    };
    const outline = { url, method, [OWN_BUILDER]: ownBuilder };
    instance.request(outline).catch(reject);
  }).finally(() => seam.release());
}

export function registeredIn(manager: unknown, forEach = (manager as Manager).forEach) {
  const interceptors: Interceptor[] = [];
  forEach.call(manager as Manager, (interceptor) => interceptors.push(interceptor));
  return interceptors;
}

function openSeam(request: Manager, response: Manager): Seam {
  const walkRequests = request.forEach;
  const walkResponses = response.forEach;
  let responseChain: Interceptor[] | undefined;

  const restoreRequests = replaceForEach(request, (visit) => {
    let config: (RequestConfig & Fields) | undefined;
    visit({
      fulfilled: (value) => value,
      runWhen: (untouched) => {
        config = untouched as typeof config;
        return false;
      },
    });
    const build = (config?.[OWN_BUILDER] as ChainBuilder | undefined) ?? seam.owner?.build;
    // Without a config the visitor is not axios, and gets the plain list.
    if (!config || !build || !seam.holders) return walkRequests.call(request, visit);
    const chain = build(config, {
      request: registeredIn(request, walkRequests),
      response: registeredIn(response, walkResponses),
    });
    chain.request.forEach(visit);
    responseChain = chain.response;
  });

  const restoreResponses = replaceForEach(response, (visit) => {
    const chain = responseChain;
    responseChain = undefined;
    if (chain) chain.forEach(visit);
    else walkResponses.call(response, visit);
  });

  const seam: Seam = {
    holders: 0,
    release() {
      if (--seam.holders > 0) return;
      Reflect.deleteProperty(request, SEAM);
      restoreRequests();
      restoreResponses();
    },
  };
  return seam;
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
