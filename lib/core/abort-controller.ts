/** As much of an `AbortSignal` as axios's own adapters, and our queues, use. */
class PlainSignal {
  aborted = false;
  reason: unknown = undefined;
  listeners: (() => void)[] = [];

  addEventListener(_: 'abort', listener: () => void): void {
    this.listeners.push(listener);
  }

  removeEventListener(_: 'abort', listener: () => void): void {
    this.listeners = this.listeners.filter((one) => one !== listener);
  }
}

/** Like an `AbortController`, but many times cheaper to make. `fetch` would refuse its signal. */
export function createPlainController(): AbortController {
  const signal = new PlainSignal();
  const abort = (reason: unknown = new Error('aborted')) => {
    if (signal.aborted) return;
    Object.assign(signal, { aborted: true, reason });
    for (const listener of signal.listeners) listener.call(signal);
  };
  return { signal: signal as unknown as AbortSignal, abort };
}

/** A real `AbortController`, unless the runtime has none. */
export const createAbortController = (): AbortController =>
  typeof AbortController === 'undefined' ? createPlainController() : new AbortController();
