import type { HttpOptions } from '../core/policy.js';

type StatusList = NonNullable<HttpOptions['statusForcelist']>;

export const TRANSIENT_STATUSES: StatusList = [408, 429, 500, 502, 503, 504];

export const listsStatus = (list: StatusList, status: number): boolean =>
  list.some((entry) =>
    typeof entry === 'number' ? entry === status : parseInt(entry) === Math.floor(status / 100),
  );
