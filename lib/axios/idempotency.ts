import { check } from '../core/check.js';
import { isObject } from '../core/values.js';
import { KEYED_METHODS, listsMethod } from '../http/methods.js';
import { randomUuid } from '../http/uuid.js';
import { copyFields } from './copy.js';
import { getHeader, setHeader } from './headers.js';
import type { RequestPolicy } from './request-policy.js';
import type { RequestConfig } from './types.js';

export const takesKey = (method: string | undefined, policy: RequestPolicy): boolean =>
  !!policy.idempotencyKey && listsMethod(KEYED_METHODS, method);

/** Sets the request's key and returns it: the one sent before, or else its own, or a new one. */
export function applyKey(config: RequestConfig, policy: RequestPolicy, pinned: unknown): unknown {
  const options = typeof policy.idempotencyKey === 'object' ? policy.idempotencyKey : {};
  const { header = 'Idempotency-Key', generate = randomUuid } = options;
  let key = pinned ?? getHeader(config, header);
  if (!key) {
    key = generate();
    check('the result of idempotencyKey.generate', key, [
      (value) => typeof value === 'string' && /^[!-~][ -~]*$/.test(value),
      'a string of printable ASCII',
    ]);
  }
  // An interceptor may have put an object there that other requests use too.
  if (isObject(config.headers)) config.headers = copyFields(config.headers);
  setHeader(config, header, key);
  return key;
}
