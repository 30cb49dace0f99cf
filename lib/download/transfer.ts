// The loop of a download: read one response, and ask for the rest if it stopped early.
import { canceledError } from '../axios/response/errors.js';
import type { RequestConfig } from '../axios/types.js';
import { createAbortController } from '../core/abort-controller.js';
import { isCancel, type CancelSource } from '../core/cancellation.js';
import { readHeader } from '../http/headers.js';
import type { Arrival } from './attempts.js';
import { whenCanceled } from './cancellation.js';
import type { Connection } from './connection.js';
import { downloadError, endedEarly, resumeFailed, withReason } from './errors.js';
import { declareRange } from './headers.js';
import { Position } from './position.js';
import { Progress } from './progress.js';
import { Resumer, type Download } from './resumer.js';
import { isWholeBody, planDownload, reasonNotToContinue, reasonToRefuse } from './rules.js';
import type { Part, Plan } from './rules.js';
import { createOutput, type BodyStream } from './streams.js';

/** How long a response may take to end after its last byte, in ms. Only then is its socket reused. */
const END_TIMEOUT = 250;

/** Gives the bytes of a response, and of its continuations, as one stream. */
export class Transfer {
  readonly stream: BodyStream;
  private plan: Plan;
  private part: Part;
  private connection: Connection;
  private readonly position: Position;
  private readonly config: RequestConfig;
  private readonly progress?: Progress;
  private readonly controller = createAbortController();
  private readonly unwatch: (() => void)[] = [];

  constructor(
    private readonly first: Arrival,
    private readonly download: Download,
  ) {
    const { response, head, connection, isAccepted } = first;
    const { config } = response;
    const { plan, part } = planDownload(head, readHeader(config.headers, 'range') || undefined);
    if (plan.start !== part.start || plan.end !== part.end) declareRange(response, plan);
    this.plan = plan;
    this.part = part;
    this.connection = connection;
    this.position = new Position(plan.start);
    this.config = config;
    if (config.onDownloadProgress && isAccepted) {
      this.progress = new Progress(config.onDownloadProgress);
    }

    const chunks = this.run();
    const output = createOutput(response.data, {
      read: async () => (await chunks.next()).value,
      close: () => this.close(),
    });
    this.stream = output.stream;
    const sources = [download.requests.option('signal'), config.cancelToken];
    for (const source of sources.filter(Boolean) as CancelSource[]) {
      const cancel = () => {
        output.fail(canceledError(source.reason, config));
        this.close();
      };
      // Not at once: axios 0.27 crashes if a request ends while its token is calling listeners.
      this.unwatch.push(whenCanceled(source, () => void Promise.resolve().then(cancel)));
    }
  }

  /** Ends the request or the wait that is under way. */
  close(): void {
    this.controller.abort();
    this.connection.close();
    for (const unwatch of this.unwatch.splice(0)) unwatch();
    this.progress?.finish();
  }

  private async *run(): AsyncGenerator<Uint8Array, undefined> {
    const { position, config, download } = this;
    const { signal } = this.controller;
    const openPage = (page: Arrival) =>
      new Transfer({ ...page, isAccepted: false }, download).stream;
    const resumer = new Resumer(download, this.first, signal, openPage);
    try {
      const refusal = reasonToRefuse(this.plan, this.part, readHeader(config.headers, 'if-range'));
      if (refusal) throw resumeFailed(refusal, config);
      for (;;) {
        const before = position.next;
        if (yield* this.readPart()) return;
        const cut = this.connection.error ?? endedEarly(config);
        if (isCancel(cut) || signal.aborted) throw cut;
        const reason = reasonNotToContinue(this.plan, position.next);
        if (reason) throw withReason(cut, reason);

        if (position.next > before) resumer.noteProgress();
        const rest = await resumer.resume(this.plan, position.next, cut);
        if (!rest) return;
        ({ plan: this.plan, part: this.part, connection: this.connection } = rest);
        // The reader may have left while the answer was on its way.
        if (this.controller.signal.aborted) this.connection.close();
      }
    } finally {
      this.close();
    }
  }

  /** Gives the new bytes of the current response. Returns whether the download is finished. */
  private async *readPart(): AsyncGenerator<Uint8Array, boolean> {
    const { plan, part, connection, position } = this;
    const { end = Infinity } = plan;
    const { stallTimeout } = this.download;
    let reached = part.start;
    if (plan.end !== undefined) this.checkLength(plan.end);
    for (;;) {
      const limit = position.next < end ? stallTimeout : Math.min(stallTimeout, END_TIMEOUT);
      const chunk = await connection.read(limit);
      if (!chunk) break;
      if (reached + chunk.length > (part.end ?? Infinity)) {
        throw resumeFailed('the server sent more bytes than it declared', this.config);
      }
      const fresh = position.advance(chunk, reached, end);
      if (!fresh) throw resumeFailed('the bytes differ from those sent before', this.config);
      reached += chunk.length;
      if (fresh.length > 0) {
        this.checkLength(position.next);
        const size = plan.end ?? plan.total;
        this.progress?.update(position.next - plan.start, size && size - plan.start);
        yield fresh;
      }
      // The server is sending more than the caller's range.
      if (reached > end) return true;
    }
    if (plan.end !== undefined) return position.next === plan.end;
    return !connection.error && reached === position.next && isWholeBody(part, reached);
  }

  /** Throws if the stream, on reaching `end`, would be over `maxContentLength`. */
  private checkLength(end: number): void {
    const limit = this.config.maxContentLength ?? -1;
    if (limit < 0 || end - this.plan.start <= limit) return;
    const message = `maxContentLength size of ${limit} exceeded`;
    throw downloadError('ERR_BAD_RESPONSE', message, this.config);
  }
}
