// Which servers a credential is for.
import type { RequestConfig } from '../../axios/types.js';
import type { Rule } from '../../core/check.js';
import { ownField } from '../../core/values.js';
import { originOf } from '../../labels/target.js';

/** A URL that names a host. Browsers take a backslash for a slash. */
const NAMES_HOST = /^\s*([a-z][a-z\d+.-]*:|[/\\]{2})/i;

export const originOfUrl = (url: string): string => originOf({ url } as RequestConfig);

export const ORIGINS: Rule = [
  (value) =>
    Array.isArray(value) &&
    value.length > 0 &&
    value.every(
      (url) => typeof url === 'string' && /^https?:\/\/[^*]+$/i.test(url) && originOfUrl(url),
    ),
  "a list of origins, such as ['https://api.example.com']",
];

/** The origin of the instance's `baseURL`, or else the page's. It is empty if there is neither. */
export const ownOriginOf = (defaults: object): string =>
  originOf({ ...defaults, url: '' } as RequestConfig);

/** Whether a request goes to one of `origins`. An empty origin stands for a relative URL. */
export function goesTo(origins: readonly string[], config: RequestConfig): boolean {
  const origin = originOf(config);
  const isUnreadable =
    !origin && ['baseURL', 'url'].some((name) => NAMES_HOST.test(String(ownField(config, name))));
  return origins.includes(origin) && !isUnreadable;
}
