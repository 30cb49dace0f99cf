// Takes over the response body of each attempt of one call, below the response interceptors.
import type { AxiosResponse } from 'axios';
import type { RequestConfig, RetryPlugin } from '../axios/types.js';
import { createAbortController } from '../core/abort-controller.js';
import { isCancel, type CancelSource } from '../core/cancellation.js';
import { race } from '../core/race.js';
import type { Clock } from '../core/types.js';
import { field, hasMethod, ignore, rethrow } from '../core/values.js';
import { whenCanceled } from './cancellation.js';
import { Connection } from './connection.js';
import { downloadError } from './errors.js';
import { readHead } from './headers.js';
import type { ResponseHead } from './rules.js';
import { discard, isBodyStream, type BodyStream } from './streams.js';

/** A response with a stream for a body, as the adapter gave it. */
export interface Arrival {
  response: AxiosResponse<BodyStream>;
  head: ResponseHead;
  connection: Connection;
  /** Whether `validateStatus` accepted it. */
  isAccepted: boolean;
  /** The policy's clock. */
  clock: Clock;
}

/** Returns the stream that takes the place of the response's own. */
export type OnArrival = (arrival: Arrival) => BodyStream;

/** One request that is about to be sent, or on its way. */
interface Sending {
  config: RequestConfig;
  /** The options that were replaced for sending, with the values that they had. */
  original: Partial<RequestConfig>;
  controller: AbortController;
}

/** The streams that downloads have read or made. A cache may hand one of them out again. */
const usedStreams = new WeakSet<BodyStream>();

/** Watches the attempts of one call, through a `beforeSend` and a `plugin` for its `retry` option. */
export class Attempts {
  private current?: Sending;

  constructor(
    private readonly stallTimeout: number,
    private readonly onArrival: OnArrival,
    private readonly signal?: CancelSource,
  ) {}

  /** Takes away the options that must cover the whole download, since axios applies them per request. */
  readonly beforeSend = (config: RequestConfig): RequestConfig => {
    const controller = createAbortController();
    const changes = {
      // The fetch adapter stops listening once it rejects a status, and a stalled error page could
      // then never be closed. It calls `unsubscribe` for that, if the signal has one.
      signal: Object.assign(controller.signal, { unsubscribe: ignore }),
      // axios's timeout outlives the headers, and would cut a slow reader or a long download.
      timeout: 0,
      maxContentLength: -1,
      onDownloadProgress: undefined,
    };
    const names = Object.keys(changes);
    const original = Object.fromEntries(names.map((name) => [name, field(config, name)]));
    this.current = { config, original, controller };
    return Object.assign(config, changes);
  };

  readonly plugin: RetryPlugin = {
    wrap: (send, { clock }) => (this.current ? this.run(this.current, send, clock) : send()),
  };

  /** Notes that the call has settled, so that a response that comes late is closed. */
  end(): void {
    this.current = undefined;
  }

  private async run<T>(sending: Sending, send: () => Promise<T>, clock: Clock): Promise<T> {
    let response: T;
    try {
      response = await this.sendInTime(sending, send);
    } catch (error) {
      // The error gets the caller's options back, unless other calls share it through a cancel token.
      if (field(error, 'config') && !isCancel(error)) {
        Object.assign(error as object, { config: sending.config });
      }
      const refused = field(error, 'response');
      if (field(refused, 'status')) this.receive(refused as AxiosResponse, sending, clock, false);
      throw error;
    }
    this.receive(response as AxiosResponse, sending, clock, true);
    return response;
  }

  /** Waits for the headers, within axios's `timeout` or else `stallTimeout`. */
  private async sendInTime<T>(sending: Sending, send: () => Promise<T>): Promise<T> {
    const { config, original, controller } = sending;
    // A request interceptor may have replaced the call's signal with one of its own.
    const signals = [original.signal, this.signal].filter(Boolean) as CancelSource[];
    const unlinks = signals.map((signal) =>
      whenCanceled(signal, () => controller.abort(signal.reason)),
    );
    const limit = Number(original.timeout) || this.stallTimeout;
    try {
      const pending = send();
      return await race(pending, limit, () => {
        controller.abort();
        // An adapter that ignores signals may yet answer.
        pending.then((late) => discard(field(late, 'data')), ignore);
        const message = config.timeoutErrorMessage ?? `timeout of ${limit}ms exceeded`;
        return rethrow(downloadError('ETIMEDOUT', message, config));
      });
    } finally {
      for (const unlink of unlinks) unlink();
      // An interceptor may send `error.config` again, so the caller's options go back.
      Object.assign(config, original);
    }
  }

  private receive(
    response: AxiosResponse<unknown>,
    sending: Sending,
    clock: Clock,
    isAccepted: boolean,
  ): void {
    // fetch gives no stream for a status that has no body, such as 204.
    if (response.data === null && hasMethod(response.request, 'arrayBuffer')) {
      response.data = new ReadableStream({ start: (controller) => controller.close() });
    }
    const { data } = response;
    const { config } = sending;
    // The adapter may have been given a copy, which still holds our changes.
    response.config = config;
    if (hasMethod(response.request, 'getAllResponseHeaders') && isAccepted) {
      const message = "XMLHttpRequest gives no streams: download needs adapter: 'fetch'";
      throw downloadError('ERR_NOT_SUPPORT', message, config);
    }
    if (!isBodyStream(data)) return;
    if (usedStreams.has(data)) {
      const message = 'the response body is a stream that was given out before, as by a cache';
      throw downloadError('ERR_BAD_RESPONSE', message, config);
    }
    const raw = response as AxiosResponse<BodyStream>;
    const head = readHead(raw);
    const connection = new Connection(raw, () => sending.controller.abort());
    if (sending !== this.current) return connection.close();
    raw.data = this.onArrival({ response: raw, head, connection, isAccepted, clock });
    usedStreams.add(data).add(raw.data);
  }
}
