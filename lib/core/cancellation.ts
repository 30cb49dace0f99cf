import { field } from './values.js';

/** An `AbortSignal`, or anything shaped like axios's `CancelToken`. */
export interface CancelSource {
  readonly aborted?: boolean;
  readonly reason?: unknown;
  addEventListener?(type: 'abort', listener: () => void): void;
  removeEventListener?(type: 'abort', listener: () => void): void;
  subscribe?(listener: () => void): void;
  unsubscribe?(listener: () => void): void;
}

export const isCanceled = (source: CancelSource): boolean => source.aborted ?? !!source.reason;

/** Whether an error is axios's `CanceledError`, from any copy of axios. */
export const isCancel = (error: unknown): boolean => !!field(error, '__CANCEL__');

/** Whether a signal's `reason` is the one that `AbortSignal.timeout` gives. */
export const isTimeoutReason = (reason: unknown): boolean =>
  field(reason, 'name') === 'TimeoutError';

/** Whether the user's code threw because it was aborted. Its own `AbortSignal.timeout` does not count. */
export function isCancellation(error: unknown): boolean {
  const reason = field(error, 'cause') ?? field(field(field(error, 'config'), 'signal'), 'reason');
  return (isCancel(error) || field(error, 'name') === 'AbortError') && !isTimeoutReason(reason);
}

// Thousands of calls may share a source. Adding and removing a listener takes time in proportion
// to their number, and Node warns past ten, so each source gets a single listener.
const watched = new WeakMap<CancelSource, { callbacks: Set<() => void>; listener: () => void }>();

function watch(source: CancelSource) {
  const callbacks = new Set<() => void>();
  const listener = () => {
    for (const callback of callbacks) callback();
  };
  if (source.addEventListener) source.addEventListener('abort', listener);
  else source.subscribe?.(listener);
  const entry = { callbacks, listener };
  watched.set(source, entry);
  return entry;
}

/** Calls back when `source` is cancelled from now on. Returns the function that stops listening. */
export function onCancel(source: CancelSource, callback: () => void): () => void {
  const { callbacks, listener } = watched.get(source) ?? watch(source);
  callbacks.add(callback);
  return () => {
    if (!callbacks.delete(callback) || callbacks.size > 0) return;
    watched.delete(source);
    if (source.removeEventListener) source.removeEventListener('abort', listener);
    // A cancelled token is walking its list of listeners, and then drops it.
    else if (!isCanceled(source)) source.unsubscribe?.(listener);
  };
}
