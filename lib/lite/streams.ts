// Node streams and web streams, told by their shape.

export type MaybeStream = Partial<NodeStream & ReadableStream & AsyncIterable<unknown>> | undefined;

interface NodeStream {
  pipe(): unknown;
  destroy(): unknown;
}

/** Whether reading the value uses it up: a Node stream or form, a web stream or an async generator. */
export const isStream = (body: MaybeStream): body is NonNullable<MaybeStream> =>
  !!(body?.pipe ?? body?.getReader ?? body?.[Symbol.asyncIterator]);
