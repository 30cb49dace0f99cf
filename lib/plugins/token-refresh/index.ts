import { getHeader, setHeaderOnCopy } from '../../axios/request/headers.js';
import { redirectedTo } from '../../axios/response/redirects.js';
import type { RequestConfig, RetryContext, RetryPlugin } from '../../axios/types.js';
import type { Call } from '../../core/call.js';
import { FUNCTION, PREFIX, TIME_LIMIT, check, checkOptions, warn } from '../../core/check.js';
import type { PluginCall } from '../../core/plugin.js';
import { isToken } from '../../core/policy-rules.js';
import { REPAIR, type RepairingPlugin } from '../../core/repair.js';
import type { Awaitable } from '../../core/types.js';
import { isObject } from '../../core/values.js';
import { callerOf } from './callers.js';
import { ORIGINS, goesTo, originOfUrl, ownOriginOf } from './origins.js';
import { OUTAGE_CODE, startRefresh, type RefreshResult, type StartRefresh } from './refresh.js';
import { SharedRefreshes, type Point } from './shared-refreshes.js';
import { Turns, type TurnTaker } from './turns.js';

interface TokenRefreshOptions {
  /**
   * Gets a new credential, and stores it wherever the app keeps it. It returns the header's new
   * value, or nothing for a cookie. Give a request that it makes `retry: false`.
   */
  // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- lets a function return nothing
  refresh: (context: RetryContext) => Awaitable<string | undefined | void>;
  /**
   * Says whose call it is, as text or a number, and may be async. A server that calls for many users
   * must give it. Default: the credential alone says so.
   */
  key?: (context: RetryContext) => unknown;
  /** Which failures mean that the credential has expired. Default: the status is 401. */
  when?: (context: RetryContext) => Awaitable<boolean>;
  /** Where the credential is. Default: `Authorization`. */
  header?: string;
  /** The servers that the credential is for. Default: that of the instance's `baseURL`, or the page's. */
  origins?: readonly string[];
  /** How long calls wait for a refresh, in ms. Default: 10,000. */
  timeout?: number;
}

const NEEDS_ORIGINS = 'tokenRefresh needs its origins option, since the instance has no baseURL';
const NEEDS_KEY =
  'tokenRefresh cannot tell whose calls have no token, so each waits its turn to refresh. ' +
  "Give it key: () => currentUserId(), or key: () => 'app' if the program has one token.";

/** What the plugin knows of one call. */
interface Tracked extends TurnTaker {
  began: Point;
  /** Set once the call has had its refresh. */
  renewal?: { refused: string; value?: string; origins: readonly string[] };
  /** The error of its refresh, if that has failed. */
  cause?: unknown;
}

/**
 * Renews an expired credential after a 401, and sends the call again at once, whatever its method.
 * One user's calls that were refused with the same credential share one refresh. If that is refused,
 * each rejects with its own 401; if the token server is down, with `ERR_TOKEN_REFRESH`.
 */
export function tokenRefresh(options: TokenRefreshOptions): RetryPlugin {
  checkOptions('tokenRefresh', options, {
    refresh: FUNCTION,
    key: FUNCTION,
    when: FUNCTION,
    header: [isToken, 'a header name'],
    origins: ORIGINS,
    timeout: TIME_LIMIT,
  });
  check('tokenRefresh.refresh', options.refresh, FUNCTION);
  const {
    refresh,
    key,
    when = isUnauthorized,
    header = 'Authorization',
    timeout = 10_000,
  } = options;
  const listedOrigins = options.origins?.map(originOfUrl);
  const shared = new SharedRefreshes();
  const turns = new Turns();
  const calls = new WeakMap<PluginCall, Tracked>();
  /** Whether `refresh` is on the stack. A call that it begins must not wait for it. */
  let isInRefresh = false;
  const warnings = new Set<string>();
  const warnOnce = (message: string) => {
    if (!warnings.has(message)) warn(message);
    warnings.add(message);
  };

  /** The header's value as text, and trimmed as axios trims it. */
  const credentialOf = (config: RequestConfig) =>
    (getHeader(config, header) as string | string[] | undefined)?.toString().trim() ?? '';

  async function runRefresh(context: RetryContext): Promise<string | undefined> {
    let pending;
    try {
      isInRefresh = true;
      pending = refresh(context);
    } finally {
      isInRefresh = false;
    }
    return headerValueOf(await pending, !!credentialOf(context.config));
  }

  /** Shares the user's refresh or, if the user is unknown, takes a turn. */
  function refreshFor(context: RetryContext, call: Call, tracked: Tracked, caller?: string) {
    const start: StartRefresh = (onEnd) => startRefresh(() => runRefresh(context), timeout, onEnd);
    const wait = (result: Promise<RefreshResult>) => call.hold('refreshing', result);
    const onWaitedInVain = () => key ?? warnOnce(NEEDS_KEY);
    call.controller.stopSignal = call.stopSignal;
    return caller
      ? wait(shared.resultFor(caller, tracked.began, start))
      : turns.take(tracked, { start, wait, onWaitedInVain });
  }

  function originsFor(defaults: object, { config, response }: RetryContext): readonly string[] {
    const origins = listedOrigins ?? [ownOriginOf(defaults)];
    if (!origins[0] && response?.status === 401 && !goesTo(origins, config))
      warnOnce(NEEDS_ORIGINS);
    return origins;
  }

  const plugin: RetryPlugin & RepairingPlugin = {
    onCall(_, call) {
      if (!isInRefresh) calls.set(call, { began: shared.now, turnsAtStart: turns.ended });
    },
    async [REPAIR](context: RetryContext, call) {
      const { config, response } = context;
      const { controller, defaults } = call;
      const tracked = calls.get(call);
      if (!tracked || !defaults || !response || call.policy.retries === 0) return undefined;
      const origins = originsFor(defaults, context);
      const finalUrl = redirectedTo(response, config);
      const isOwnServer =
        goesTo(origins, config) && (!finalUrl || origins.includes(originOfUrl(finalUrl)));
      if (!isOwnServer || !(await controller.run(() => when(context)))) return undefined;
      if (tracked.renewal) return 'not-retryable';

      const refused = credentialOf(config);
      const caller = callerOf(refused, key && String(await controller.run(() => key(context))));
      if (call.stopSignal?.aborted) return 'stopped';
      const result = await refreshFor(context, call, tracked, caller);
      if (result === 'resend') return true;
      if (result.kind === 'renewed') {
        tracked.renewal = { refused, value: result.value, origins };
        return true;
      }
      tracked.cause = result.cause;
      if (result.kind === 'refused') return 'stopped';
      // The session may well be alive, and a 401 would have the app sign its user out.
      const message = 'The token could not be refreshed: the token server is not available';
      throw controller.abort({
        reason: 'retries-exhausted',
        code: OUTAGE_CODE,
        message,
        isFailure: true,
      });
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
    onGiveUp({ error }, call) {
      setCause(error, calls.get(call)?.cause);
      calls.delete(call);
    },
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
  if (cause === undefined || !isObject(error) || error === cause) return;
  const property = { value: cause, configurable: true, writable: true, enumerable: false };
  Reflect.defineProperty(error, 'cause', property);
}
