import type { AxiosResponse } from 'axios';
import { canceledError } from '../axios/response/errors.js';
import type { RequestConfig } from '../axios/types.js';
import { isTimeoutReason, type CancelSource } from '../core/cancellation.js';
import { startTimer } from '../core/clock.js';
import { field, ignore } from '../core/values.js';
import { readHeader } from '../http/headers.js';
import { whenCanceled } from './cancellation.js';
import { encodedBytesOf, requireWholeInput } from './decoder.js';
import { downloadError, endedEarly } from './errors.js';
import { flowInto, type BodyStream, type Flow, type NodeStream } from './streams.js';

/** How far a connection reads ahead, in bytes. */
const READ_AHEAD = 256 * 1024;

/** What the http adapter puts at `response.request`. `rstCode` and `session` belong to HTTP/2. */
interface NodeRequest {
  res?: Partial<NodeStream>;
  rstCode?: number;
  session?: { close(): void };
}

/** An HTTP/2 stream that was reset ends without an error, and the reset's code may even be 0. */
const isCutHttp2 = ({ rstCode }: NodeRequest, received: number, declared: number) =>
  rstCode !== undefined && (rstCode !== 0 || received < declared);

/**
 * The body of one response. It reads a little ahead, because a stream that fails drops the bytes
 * that it holds: a connection that breaks soon after its headers would never bring any.
 */
export class Connection {
  /** Why the body stopped early. Absent while it is arriving, and if it ended properly. */
  error: unknown;
  private isOver = false;
  private readonly chunks: Uint8Array[] = [];
  private received = 0;
  private buffered = 0;
  private wake: () => void = ignore;
  private unwatch: () => void = ignore;
  private readonly flow?: Flow;
  private readonly config: RequestConfig;
  private readonly request: NodeRequest;

  /** `abortRequest` aborts the signal that the adapter was given. */
  constructor(
    response: AxiosResponse<BodyStream>,
    private readonly abortRequest: () => void,
  ) {
    this.config = response.config;
    this.request = (response.request ?? {}) as NodeRequest;
    const fail = (error?: unknown) => this.stop(error ?? endedEarly(this.config));
    const { data, status, headers } = response;
    const hasNoBody = status === 304 || this.config.method?.toLowerCase() === 'head';
    const length = hasNoBody ? 0 : Number(readHeader(headers, 'content-length'));
    const isCut = () => isCutHttp2(this.request, encodedBytesOf(data) ?? this.received, length);
    const end = () => (isCut() ? fail() : this.stop());
    requireWholeInput(data);
    this.flow = flowInto(data, {
      write: (chunk) => this.write(chunk),
      end,
      fail: (error) => {
        // A decoder also lacks input if the body is empty, which is no error, or if it was cut,
        // which has an error of its own.
        const lacksInput = field(error, 'code') === 'Z_BUF_ERROR';
        if (lacksInput && (encodedBytesOf(data) === 0 || isCut())) end();
        else fail(error);
      },
    });
    // axios 0.27 does not pass a broken connection's error on to its decoder.
    this.request.res?.on?.('error', fail);
    const { signal } = this.config;
    if (signal && !this.isOver) this.watch(signal);
  }

  /** The next bytes, or `undefined` once there are no more. Gives up after `stallTimeout` ms. */
  async read(stallTimeout: number): Promise<Uint8Array | undefined> {
    if (this.chunks.length === 0 && !this.isOver) {
      const stopTimer = startTimer(stallTimeout, () => this.stall(stallTimeout));
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        this.flow?.resume();
      });
      stopTimer();
    }
    const chunk = this.chunks.shift();
    this.buffered -= chunk?.length ?? 0;
    return chunk;
  }

  /** Ends the request, unless its body has arrived. */
  close(): void {
    if (!this.isOver) this.stop(endedEarly(this.config));
  }

  private write(chunk: Uint8Array): boolean {
    if (chunk.length > 0 && !this.isOver) {
      this.chunks.push(chunk);
      this.received += chunk.length;
      this.buffered += chunk.length;
      this.wake();
    }
    return this.buffered < READ_AHEAD;
  }

  /** Stops when the request's signal aborts. A request interceptor may have set its own. */
  private watch(signal: CancelSource): void {
    this.unwatch = whenCanceled(signal, () => {
      const error = isTimeoutReason(signal.reason)
        ? downloadError('ETIMEDOUT', String(field(signal.reason, 'message')), this.config)
        : canceledError(signal.reason, this.config);
      this.stop(error);
    });
  }

  private stall(ms: number): void {
    // The next request must not use an HTTP/2 session that may be dead. Its other streams go on.
    this.request.session?.close();
    this.stop(downloadError('ETIMEDOUT', `no data arrived for ${ms}ms`, this.config));
  }

  private stop(error?: unknown): void {
    if (this.isOver) return;
    this.isOver = true;
    this.error = error;
    this.unwatch();
    this.wake();
    if (!error) return;
    // On the fetch adapter, cancelling the stream waits for a pending read unless it is aborted first.
    this.abortRequest();
    this.flow?.close();
    // axios 0.27 stops listening to the signal once the headers have arrived.
    this.request.res?.destroy?.();
  }
}
