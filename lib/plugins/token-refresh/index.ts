import { getHeader, setHeaderOnCopy } from '../../axios/request/headers.js';
import { redirectedTo } from '../../axios/response/redirects.js';
import type { RequestConfig, RetryContext, RetryPlugin } from '../../axios/types.js';
import { FUNCTION, PREFIX, TIME_LIMIT, check, checkOptions, warn } from '../../core/check.js';
import type { PluginCall } from '../../core/plugin.js';
import { isToken } from '../../core/policy-rules.js';
import { race } from '../../core/race.js';
import { REPAIR, type RepairingPlugin } from '../../core/repair.js';
import { fulfilledWith, rejectedWith, type Settled } from '../../core/settled.js';
import type { Awaitable } from '../../core/types.js';
import { isObject } from '../../core/values.js';
import { ORIGINS, goesTo, originOfUrl, ownOriginOf } from './origins.js';
import { Refreshes, type Point } from './refreshes.js';

interface TokenRefreshOptions {
  /**
   * Gets a new credential, and stores it wherever the app keeps it. It returns the header's new
   * value, or nothing for a cookie. Give a request that it makes `retry: false`.
   */
  // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- lets a function return nothing
  refresh: (context: RetryContext) => Awaitable<string | undefined | void>;
  /** Which failures mean that the credential has expired. Default: the status is 401. */
  when?: (context: RetryContext) => Awaitable<boolean>;
  /** Where the credential is. Default: `Authorization`. */
  header?: string;
  /** The servers that the credential is for. Default: that of the instance's `baseURL`, or the page's. */
  origins?: readonly string[];
  /** A refresh that takes longer has failed, in ms. Default: 10,000. */
  timeout?: number;
}

/** What the plugin knows of one call. */
interface Tracked {
  began: Point;
  /** Set once the call has had its refresh. */
  renewal?: { refused: unknown; value: unknown; origins: readonly string[] };
}

/**
 * Renews an expired credential after a 401, and sends the call again at once, whatever its method.
 * Calls that were refused with the same credential share one refresh. If that fails, each rejects
 * with its own 401, whose `cause` is the refresh's error.
 */
export function tokenRefresh(options: TokenRefreshOptions): RetryPlugin {
  checkOptions('tokenRefresh', options, {
    refresh: FUNCTION,
    when: FUNCTION,
    header: [isToken, 'a header name'],
    origins: ORIGINS,
    timeout: TIME_LIMIT,
  });
  check('tokenRefresh.refresh', options.refresh, FUNCTION);
  const { refresh, when = isUnauthorized, header = 'Authorization', timeout = 10_000 } = options;
  const listedOrigins = options.origins?.map(originOfUrl);
  const refreshes = new Refreshes();
  const calls = new WeakMap<PluginCall, Tracked>();
  /** Whether `refresh` is on the stack. A call that it begins must not wait for it. */
  let isInRefresh = false;
  let hasWarned = false;

  /** The header's value as text, so that two lists with the same items are equal. */
  const credentialOf = (config: RequestConfig) =>
    (getHeader(config, header) as string | string[] | undefined)?.toString();

  async function runRefresh(context: RetryContext): Promise<unknown> {
    let pending;
    try {
      isInRefresh = true;
      pending = Promise.resolve(refresh(context));
    } finally {
      isInRefresh = false;
    }
    const value = await race(pending, timeout, () => {
      const message = `${PREFIX} tokenRefresh.timeout of ${timeout}ms exceeded`;
      throw Object.assign(new Error(message), { code: 'ETIMEDOUT' });
    });
    return headerValueOf(value, !!credentialOf(context.config));
  }

  function originsFor(defaults: object, { config, response }: RetryContext): readonly string[] {
    const origins = listedOrigins ?? [ownOriginOf(defaults)];
    if (!origins[0] && !hasWarned && response?.status === 401 && !goesTo(origins, config)) {
      hasWarned = true;
      warn('tokenRefresh needs its origins option, since the instance has no baseURL');
    }
    return origins;
  }

  const plugin: RetryPlugin & RepairingPlugin = {
    onCall(_, call) {
      if (!isInRefresh) calls.set(call, { began: refreshes.now });
    },
    async [REPAIR](context: RetryContext, call, { defaults }) {
      const { config, response, error } = context;
      const tracked = calls.get(call);
      if (!tracked || !defaults || !response || call.policy.retries === 0) return undefined;
      const origins = originsFor(defaults, context);
      const finalUrl = redirectedTo(response, config);
      const isOwnServer =
        goesTo(origins, config) && (!finalUrl || origins.includes(originOfUrl(finalUrl)));
      if (!isOwnServer || !(await call.controller.run(() => when(context)))) return undefined;
      if (tracked.renewal) return 'not-retryable';
      if (call.stopSignal?.aborted) return 'stopped';

      const refused = credentialOf(config);
      const start = (): Promise<Settled> => runRefresh(context).then(fulfilledWith, rejectedWith);
      const pending = refreshes.resultFor(refused, tracked.began, start);
      call.controller.stopSignal = call.stopSignal;
      const { rejected, value } = await call.controller.hold(pending);
      if (rejected) {
        setCause(error, value);
        return 'stopped';
      }
      tracked.renewal = { refused, value, origins };
      return true;
    },
    admit({ config }, call) {
      const renewal = calls.get(call)?.renewal;
      // Any other value is newer than the refresh, such as the token of a user who has signed in.
      if (!config || !renewal?.value || credentialOf(config) !== renewal.refused) return undefined;
      // An interceptor or a hook may have sent this attempt to another server.
      if (!goesTo(renewal.origins, config)) return undefined;
      setHeaderOnCopy(config, header, renewal.value);
      return undefined;
    },
    onSuccess: (_, call) => void calls.delete(call),
    onGiveUp: (_, call) => void calls.delete(call),
  };
  return plugin;
}

const isUnauthorized = ({ response }: RetryContext) => response?.status === 401;

/** What `refresh` returned, as a header's value. No error quotes it, since it is a secret. */
function headerValueOf(value: unknown, isInHeader: boolean): string | undefined {
  if (typeof value === 'string' && /^[ -~]+$/.test(value.trim())) return value.trim();
  // For a cookie, `() => api.post('/refresh')` returns a response without meaning to.
  if (value === undefined || value === null || (!isInHeader && isObject(value))) return undefined;
  throw new TypeError(
    `${PREFIX} tokenRefresh.refresh must return the header's value as one line of text, or nothing`,
  );
}

/** Not enumerable, like any error's `cause`: the refresh's request holds the refresh token. */
function setCause(error: unknown, cause: unknown): void {
  if (!isObject(error) || error === cause) return;
  const property = { value: cause, configurable: true, writable: true, enumerable: false };
  Reflect.defineProperty(error, 'cause', property);
}
