// Node streams and web streams behind the same few functions. Nothing here imports node:stream,
// so that the entry point bundles for a browser.
import { closeStream } from '../axios/streams.js';
import { baseClassWith, field, hasMethod, ignore } from '../core/values.js';

/** As much of a Node `Readable` as a download uses. */
export interface NodeStream {
  readonly destroyed: boolean;
  on(event: string, listener: (value: never) => void): unknown;
  push(chunk: Uint8Array | null): unknown;
  pipe(destination: NodeStream, options?: unknown): unknown;
  pause(): unknown;
  resume(): unknown;
  destroy(error?: unknown): unknown;
}

/** The body of a response, of either kind. */
export type BodyStream = NodeStream | ReadableStream<Uint8Array>;

/** Whether the value is a web `ReadableStream`. */
export const isWebStream = (value: unknown): value is ReadableStream<Uint8Array> =>
  hasMethod(value, 'getReader');

/** Whether the value is a readable stream of either kind. */
export const isBodyStream = (value: unknown): value is BodyStream =>
  isWebStream(value) || (hasMethod(value, 'pipe') && hasMethod(value, '_read'));

/** Closes a stream that nobody will read, and silences its errors. Ignores any other value. */
export function discard(value: unknown): void {
  if (isBodyStream(value)) closeStream(value);
}

/** Where the bytes of a stream go as they arrive. */
export interface Sink {
  /** Returns whether there is room for more. */
  write(chunk: Uint8Array): boolean;
  end(): void;
  fail(error: unknown): void;
}

/** Controls a stream that is flowing into a sink. */
export interface Flow {
  /** Goes on after the sink was full. */
  resume(): void;
  close(): void;
}

/** Lets a stream flow into the sink, and pauses it whenever the sink is full. */
export const flowInto = (stream: BodyStream, sink: Sink): Flow =>
  isWebStream(stream) ? flowFromWeb(stream, sink) : flowFromNode(stream, sink);

function flowFromNode(stream: NodeStream, sink: Sink): Flow {
  stream.on('data', (chunk: Uint8Array | string) => {
    // A mock's stream may give text.
    const bytes = typeof chunk === 'string' ? new TextEncoder().encode(chunk) : chunk;
    if (!sink.write(bytes)) stream.pause();
  });
  stream.on('end', () => sink.end());
  stream.on('error', (error) => sink.fail(error));
  stream.on('close', () => sink.fail(undefined));
  if (stream.destroyed) sink.fail(field(stream, 'errored'));
  stream.resume();
  return { resume: () => void stream.resume(), close: () => void stream.destroy() };
}

function flowFromWeb(stream: ReadableStream<Uint8Array>, sink: Sink): Flow {
  const reader = stream.getReader();
  let isPaused = false;
  const readNext = () => {
    isPaused = false;
    reader.read().then(
      ({ done, value }) => {
        if (done) sink.end();
        else if (sink.write(value)) readNext();
        else isPaused = true;
      },
      (error: unknown) => sink.fail(error),
    );
  };
  readNext();
  return {
    resume() {
      if (isPaused) readNext();
    },
    close: () => void reader.cancel().catch(ignore),
  };
}

/** Where the bytes of a stream come from. */
export interface Source {
  /** The next bytes, or `undefined` at the end. Called only when the stream has room for them. */
  read(): Promise<Uint8Array | undefined>;
  /** Called when the stream's reader gives up. */
  close(): void;
}

/** A stream, and the means to fail it while nobody is reading. */
export interface Output {
  stream: BodyStream;
  fail(error: unknown): void;
}

/** Makes a stream of the source's bytes, of the same kind as `model`. */
export const createOutput = (model: BodyStream, source: Source): Output =>
  isWebStream(model) ? webOutput(source) : nodeOutput(model, source);

function webOutput(source: Source): Output {
  let fail: Output['fail'] = ignore;
  const stream = new ReadableStream<Uint8Array>(
    {
      start(controller) {
        fail = (error) => controller.error(error);
      },
      async pull(controller) {
        const chunk = await source.read();
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      },
      cancel: () => source.close(),
    },
    { highWaterMark: 0 },
  );
  return { stream, fail };
}

function nodeOutput(model: NodeStream, source: Source): Output {
  const fail = (error: unknown) => void stream.destroy(error);
  const Readable = baseClassWith(model, 'read') as new (options: object) => NodeStream;
  const stream = new Readable({
    read: () => void source.read().then((chunk) => stream.push(chunk ?? null), fail),
    destroy(error: unknown, done: (error: unknown) => void) {
      source.close();
      done(error);
    },
  });
  // The stream can fail before its reader has had the chance to listen.
  stream.on('error', ignore);
  return { stream, fail };
}

/** A stream with no bytes, of the same kind as `model`. */
export function emptyStream(model: BodyStream): BodyStream {
  const { stream } = createOutput(model, { read: () => Promise.resolve(undefined), close: ignore });
  if (isWebStream(stream)) return stream;
  // A decoder fails on empty input, and its error would end the process with nobody listening.
  const pipe = stream.pipe.bind(stream);
  stream.pipe = (destination, options) => {
    destination.on('error', ignore);
    return pipe(destination, options);
  };
  return stream;
}
