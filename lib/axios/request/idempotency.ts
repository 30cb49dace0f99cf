import type { Call } from '../../core/call.js';
import { check } from '../../core/check.js';
import { isObject } from '../../core/values.js';
import { KEYED_METHODS, listsMethod } from '../../http/methods.js';
import { randomUuid } from '../../http/uuid.js';
import type { RequestPolicy } from '../policy.js';
import type { RequestConfig } from '../types.js';
import { copyHeaders, getHeader, setHeader } from './headers.js';

export const takesKey = (method: string | undefined, policy: RequestPolicy): boolean =>
  !!policy.idempotencyKey && listsMethod(KEYED_METHODS, method);

/** The idempotency key of one call. Whichever key is sent first is sent with every retry. */
export class IdempotencyKey {
  private sentKey: unknown = undefined;

  constructor(private readonly call: Call<RequestPolicy>) {}

  /** Sets the header and returns the key: the one sent before, the request's own, or a new one. */
  addTo(config: RequestConfig): unknown {
    const { policy } = this.call;
    if (!takesKey(config.method, policy)) return undefined;
    const options = typeof policy.idempotencyKey === 'object' ? policy.idempotencyKey : {};
    const { header = 'Idempotency-Key', generate = randomUuid } = options;
    let key = this.sentKey ?? getHeader(config, header);
    if (!key) {
      key = generate();
      check('the result of idempotencyKey.generate', key, [
        (value) => typeof value === 'string' && /^[!-~][ -~]*$/.test(value),
        'a string of printable ASCII',
      ]);
    }
    // An interceptor may have put an object there that other requests use too.
    if (isObject(config.headers)) config.headers = copyHeaders(config.headers);
    setHeader(config, header, key);
    return key;
  }

  /** Called last before sending, since a transform or `beforeSend` may have replaced the key. */
  rememberAsSent(config: RequestConfig): void {
    this.sentKey = this.addTo(config) ?? this.sentKey;
  }
}
