import axios, { type AxiosResponse } from 'axios';
import type { Fields } from '../../core/values.js';
import { finalUrlOf } from '../node/index.js';
import type { RequestConfig } from '../types.js';
import { fetchResponseTo } from './fetch-response.js';

/** The URL that answered, if the response is known to come from after a redirect. */
export function redirectedTo(response: AxiosResponse, config: RequestConfig): string | undefined {
  const request = Object(response.request) as Fields;
  const { readyState, responseURL } = request as Partial<XMLHttpRequest>;
  if (readyState && responseURL) {
    // An XHR gives only the URL at which it ended, without the fragment.
    const base = typeof document === 'undefined' ? responseURL : document.baseURI;
    const asked = axios.getUri(config);
    // React Native's `URL` may add a slash, so the URL is also compared as it was written.
    const isSame = [asked, new URL(asked, base).href.split('#')[0]].includes(responseURL);
    return isSame ? undefined : responseURL;
  }
  const fetched = fetchResponseTo(request);
  return fetched?.redirected ? fetched.url : finalUrlOf(request);
}
