import type { RequestConfig } from '../../axios/types.js';

const ABSOLUTE_URL = /^([a-z][a-z\d+\-.]*:)?\/\//i;
// Stands in for the page's address where there is no page. It is never contacted.
const NO_PAGE = 'http://relative.invalid';

/** Where a request goes, without its credentials or query. Both are empty if that is unknown. */
export function targetOf(config: RequestConfig | undefined): { origin: string; path: string } {
  if (!config) return { origin: '', path: '' };
  const { socketPath, allowAbsoluteUrls } = config;
  // axios also takes `URL` objects, though its types do not say so.
  const [baseURL, url = ''] = [config.baseURL, config.url].map((part) => part?.toString());
  const usesBase = baseURL && (!ABSOLUTE_URL.test(url) || allowAbsoluteUrls === false);
  const address = usesBase ? joined(baseURL, url) : url;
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
