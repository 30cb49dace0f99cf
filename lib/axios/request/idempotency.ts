import { check } from '../../core/check.js';
import { KEYED_METHODS, listsMethod } from '../../http/methods.js';
import { randomUuid } from '../../http/uuid.js';
import type { RequestPolicy } from '../policy.js';
import type { RequestConfig } from '../types.js';
import { getHeader, setHeaderOnCopy } from './headers.js';

export const takesKey = (method: string | undefined, policy: RequestPolicy): boolean =>
  !!policy.idempotencyKey && listsMethod(KEYED_METHODS, method);

/** Sets the header and returns the key: the one sent before, the request's own, or a new one. */
export function addKey(config: RequestConfig, policy: RequestPolicy, sentKey: unknown): unknown {
  if (!takesKey(config.method, policy)) return sentKey;
  const options = typeof policy.idempotencyKey === 'object' ? policy.idempotencyKey : {};
  const { header = 'Idempotency-Key', generate = randomUuid } = options;
  let key = sentKey ?? getHeader(config, header);
  if (!key) {
    key = generate();
    check('the result of idempotencyKey.generate', key, [
      (value) => typeof value === 'string' && /^[!-~][ -~]*$/.test(value),
      'a string of printable ASCII',
    ]);
  }
  setHeaderOnCopy(config, header, key);
  return key;
}
