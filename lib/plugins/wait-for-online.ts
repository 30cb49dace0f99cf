import type { PluginContext, RetryPlugin } from '../axios/types.js';
import { createAbortController } from '../core/abort-controller.js';
import { internalsOf } from '../core/call-internals.js';
import { LIMIT, checkOptions } from '../core/check.js';
import type { Permit, PluginCall } from '../core/plugin.js';
import { field, ignore } from '../core/values.js';
import { BEFORE_ALL } from './shared/admit-order.js';
import { isAnswer } from './shared/answer.js';

interface OnlineOptions {
  /** After this long the attempt is sent anyway, in ms. Default: 30,000. */
  maxWait?: number;
}

/** `undefined` outside a browser, where `navigator` is missing or has no such field. */
const isOnline = (): boolean | undefined =>
  typeof navigator === 'undefined' ? undefined : navigator.onLine;

/** The page or the worker, where it reports the state of the network. */
function eventSource(): Partial<EventTarget> {
  if (isOnline() === undefined) return {};
  return typeof window === 'undefined' ? globalThis : window;
}

/** Whether the page's service worker may answer the attempt from its cache. */
function mayComeFromWorker({ attempt, config }: PluginContext): boolean {
  if (attempt > 1 || config?.method !== 'get' || typeof navigator === 'undefined') return false;
  return !!field(field(navigator, 'serviceWorker'), 'controller');
}

// One listener serves all plugins, so that a policy made for each request leaves nothing behind.
let offlineEvents = 0;
const countOfflineEvent = () => (offlineEvents += 1);

/**
 * Holds attempts back while a browser is offline, so that a POST made in a tunnel is sent once,
 * later. Outside a browser it does nothing.
 */
export function waitForOnline(options: OnlineOptions = {}): RetryPlugin {
  checkOptions('waitForOnline', options, { maxWait: LIMIT });
  const { maxWait = 30_000 } = options;
  eventSource().addEventListener?.('offline', countOfflineEvent);

  // `navigator.onLine` is sometimes wrongly false. It is believed only if an `offline` event or a
  // failure on the network has come since the last response.
  let eventsAtLastAnswer = offlineEvents;
  let hasFailed = false;
  const isOffline = () => isOnline() === false && (hasFailed || offlineEvents > eventsAtLastAnswer);

  /** A function for each held attempt, which lets it go. */
  const held = new Set<() => void>();
  const releaseAll = () => held.forEach((release) => release());

  const networkPermit: Permit = {
    release(end) {
      if (end && isAnswer(end)) {
        eventsAtLastAnswer = offlineEvents;
        hasFailed = false;
        releaseAll();
      } else if (end?.kind === 'network' || end?.kind === 'connect') hasFailed = true;
    },
  };

  /** A service worker's answer proves nothing about the network, so it lets no held attempt go. */
  const workerPermit: Permit = {
    release: (end) => (end && isAnswer(end) ? undefined : networkPermit.release?.(end)),
  };

  const hold = ({ clock, signal }: PluginCall, permit: Permit) =>
    new Promise<Permit>((resolve) => {
      const timer = createAbortController();
      const release = () => {
        held.delete(release);
        if (held.size === 0) eventSource().removeEventListener?.('online', releaseAll);
        signal.removeEventListener('abort', release);
        timer.abort();
        resolve(permit);
      };
      held.add(release);
      eventSource().addEventListener?.('online', releaseAll);
      signal.addEventListener('abort', release);
      if (maxWait < Infinity) clock.sleep(maxWait, timer.signal).then(release, ignore);
    });

  return {
    protection: 'waitForOnline',
    admitOrder: BEFORE_ALL,
    admit(context, call) {
      const isForWorker = mayComeFromWorker(context);
      const permit = isForWorker ? workerPermit : networkPermit;
      // If the worker has no answer, the retry is held.
      const triesWorker = isForWorker && !!internalsOf(call).policy?.retries;
      return isOffline() && !triesWorker ? hold(call, permit) : permit;
    },
  };
}
