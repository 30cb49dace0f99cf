import type { RequestConfig } from '../axios/types.js';
import { ownField } from '../core/values.js';

const ABSOLUTE_URL = /^([a-z][a-z\d+\-.]*:)?\/\//i;
// Stands in for the page's address where there is no page. It is never contacted.
const NO_PAGE = 'http://relative.invalid';

// A scheme, host and port with nothing unusual in them, and so no credentials either.
const PLAIN_ORIGIN = /^https?:\/\/[\w.-]+(:\d+)?(?=[/?#]|$)/i;
const MOST_CACHED = 100;
/** Origins as written, and as `URL` spells them. Parsing one costs more than a plugin's own work. */
const parsedOrigins = /* @__PURE__ */ new Map<string, string>();

/** An option as text. axios also takes `URL` objects, though its types do not say so. */
const textOf = (config: RequestConfig, name: 'url' | 'baseURL' | 'socketPath') =>
  (ownField(config, name) as string | URL | undefined)?.toString();

/** The request's `url`, and its `baseURL` if that applies. */
function addressOf(config: RequestConfig): { base?: string; url: string } {
  const base = textOf(config, 'baseURL');
  const url = textOf(config, 'url') ?? '';
  const usesBase =
    base && (!ABSOLUTE_URL.test(url) || ownField(config, 'allowAbsoluteUrls') === false);
  return { base: usesBase ? base : undefined, url };
}

/** The same as `targetOf(config).origin`, but quick enough to ask in every hook. */
export function originOf(config: RequestConfig | undefined): string {
  if (!config || ownField(config, 'socketPath')) return targetOf(config).origin;
  const { base, url } = addressOf(config);
  const written = PLAIN_ORIGIN.exec(base ?? url)?.[0];
  if (!written) return targetOf(config).origin;
  let origin = parsedOrigins.get(written);
  if (origin === undefined) {
    if (parsedOrigins.size >= MOST_CACHED) parsedOrigins.clear();
    // React Native's `URL` may be unable to tell the origin.
    origin = targetOf(config).origin || written.toLowerCase();
    parsedOrigins.set(written, origin);
  }
  return origin;
}

/** Where a request goes, without its credentials or query. Both are empty if that is unknown. */
export function targetOf(config: RequestConfig | undefined): { origin: string; path: string } {
  if (!config) return { origin: '', path: '' };
  const socketPath = textOf(config, 'socketPath');
  const { base, url } = addressOf(config);
  const address = base ? joined(base, url) : url;
  try {
    const page = typeof location === 'undefined' ? NO_PAGE : location.href;
    const { origin, pathname } = new URL(
      address,
      ABSOLUTE_URL.exec(address)?.[1] ? undefined : page,
    );
    // A data: URL has no origin, and its path is its content.
    if (origin === 'null') return { origin: '', path: '' };
    return {
      origin: socketPath ? `unix:${socketPath}` : origin.replace(NO_PAGE, ''),
      path: pathname,
    };
  } catch {
    return { origin: '', path: '' };
  }
}

const joined = (base: string, url: string) =>
  url ? `${base.replace(/\/$/, '')}/${url.replace(/^\/+/, '')}` : base;
