// axios's fetch adapter drops fetch's own `Response`. Only that says whether a redirect was
// followed, and what the status was if the body could not be read.
import { isFunction, isObject, ownField } from '../../core/values.js';
import type { RequestConfig } from '../types.js';

type Fetch = (request: Request, options?: RequestInit) => Promise<Response>;

const responses = new WeakMap<object, Response>();
/** axios keeps an adapter for ever for each `env.fetch`, so each fetch gets only one wrapper. */
const wrappers = new WeakMap<Fetch, Fetch>();
/** Looks `fetch` up at each call, as axios does, since tests and tracers replace it. */
const globalFetch: Fetch = (request, options) => fetch(request, options);

/** The response to a request of the fetch adapter, once its headers have arrived. */
export const fetchResponseTo = (request: unknown) => responses.get(request as object);

/** Makes `fetchResponseTo` work for this config, which must be a copy that only axios sees. */
export function keepFetchResponse(config: RequestConfig): void {
  const { adapter, env } = config;
  const adapters: unknown[] = Array.isArray(adapter) ? adapter : [adapter];
  // A function in the list is the user's own adapter, which must get the user's own `env`.
  const mayUseFetch = adapters.includes('fetch') && !adapters.some(isFunction);
  const inner = ownField(env, 'fetch') ?? (typeof fetch === 'function' && globalFetch);
  if (!mayUseFetch || !isFunction(inner)) return;
  // Adding a key to a spread is many times as slow.
  config.env = Object.assign({}, env, { fetch: wrap(inner as Fetch) });
}

function wrap(inner: Fetch): typeof fetch {
  let wrapper = wrappers.get(inner);
  if (!wrapper) {
    wrapper = async (request, options) => {
      const response = await inner(request, options);
      // Without a `Request` class, axios passes the URL.
      if (isObject(request)) responses.set(request, response);
      return response;
    };
    wrappers.set(inner, wrapper);
  }
  return wrapper as typeof fetch;
}
