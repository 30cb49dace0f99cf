import { isObject, isRecord, type Fields } from '../core/values.js';
import { assignOptions, copyFields, copyValue, isData, stillMatches } from './copy.js';
import { flattenHeaders, getHeader, isMultipart, mentionsHeader, setHeader } from './headers.js';
import { isNodeForm } from './node-form.js';
import type { Instance } from './seam.js';
import { isModel, isStream, streamsOfBody } from './streams.js';
import { isStock } from './transforms.js';
import type { RequestConfig } from './types.js';

type HeadersClass = new (headers: unknown) => RequestConfig['headers'];

/** A request as it was before anything could change it, from which every retry is made. */
export class RequestCopy {
  readonly config: RequestConfig;
  /** The body as axios encoded it, where nothing can tell that from encoding it again. */
  encodedBody?: string;
  private readonly isEditable: boolean;
  private defaultHeaders: Fields;
  private modelBefore?: object;

  /** `hasEditors` says whether the user's code will get hold of the request before it is sent. */
  constructor(
    private readonly instance: Instance,
    config: RequestConfig,
    hasEditors: boolean,
  ) {
    this.isEditable = hasEditors || !isStock(config.transformRequest);
    this.config = copyConfig(config, this.isEditable);
    this.defaultHeaders = this.readDefaultHeaders();
    this.noteModel();
  }

  get hasStreams(): boolean {
    return !this.encodedBody && streamsOfBody(this.config, true).length > 0;
  }

  /** A config for one attempt. */
  fresh(hasEditors: boolean): RequestConfig {
    return copyConfig(this.config, hasEditors || this.isEditable);
  }

  /** Keeps the text that was sent in place of a copy of the data, which its owner may yet change. */
  noteSent({ body, contentType }: { body?: unknown; contentType?: unknown }): void {
    if (
      this.isEditable ||
      this.encodedBody ||
      !isObject(this.config.data) ||
      typeof body !== 'string'
    )
      return;
    this.encodedBody = body;
    setHeader(this.config, 'Content-Type', contentType);
  }

  /**
   * A copy of a class instance would lack its private state, so the body itself is sent for as long
   * as it is unchanged. Once it has been edited, its fields as they were take its place.
   */
  undoModelEdits(): void {
    const { config, modelBefore } = this;
    if (modelBefore && !stillMatches(modelBefore, config.data))
      config.data = copyFields(modelBefore);
  }

  /** Follows the instance's default headers, wherever the request has not chosen its own. */
  refreshDefaultHeaders(addNew: boolean): void {
    const before = this.defaultHeaders;
    const now = (this.defaultHeaders = this.readDefaultHeaders());
    for (const name in { ...before, ...now }) {
      if (before[name] === now[name] || isRecord(before[name] ?? now[name])) continue;
      const hadDefault = Boolean(before[name]);
      const followsDefault = hadDefault
        ? String(getHeader(this.config, name)) === String(before[name])
        : addNew && !mentionsHeader(this.config, name);
      if (followsDefault) setHeader(this.config, name, now[name]);
    }
  }

  /** Lets the user's hooks change the request for good, and then fits the headers to its body. */
  async edit(hooks: (config: RequestConfig) => Promise<void>): Promise<void> {
    const { config } = this;
    const previous: unknown = config.data;
    const Headers = (config.headers as object | undefined)?.constructor as HeadersClass | undefined;
    await hooks(config);
    this.noteModel();
    // Interceptors expect `AxiosHeaders`, also after a hook has put a plain object there.
    if (Headers && isData(config.headers)) config.headers = new Headers(config.headers);

    const data: unknown = config.data;
    // Only its owner knows the length of a stream; axios measures everything else.
    const isRawStream = isStream(data) && !isNodeForm(data);
    if (isRawStream || (data === previous && !isData(data))) return;
    setHeader(config, 'Content-Length', undefined);
    if (isNodeForm(previous)) setHeader(config, 'Content-Type', undefined);
  }

  private noteModel(): void {
    const data: unknown = this.config.data;
    this.modelBefore = this.isEditable && isModel(data) ? copyFields(data) : undefined;
  }

  private readDefaultHeaders(): Fields {
    return flattenHeaders({ headers: this.instance.defaults.headers, method: this.config.method });
  }
}

const COPIED_APART = ['retry', 'headers', 'params', 'auth', 'proxy', 'data'];

function copyConfig(config: RequestConfig, deeply: boolean): RequestConfig {
  const source = config as RequestConfig & Fields;
  const copy = assignOptions({}, source);
  for (const key of deeply ? Object.keys(copy) : []) {
    // Plugins are told apart by identity, and so may be the class instances of other libraries.
    if (isPlain(copy[key]) && !COPIED_APART.includes(key)) copy[key] = copyValue(copy[key]);
  }
  if (isObject(source.headers)) copy.headers = copyFields(source.headers);
  copy.params &&= copyValue<unknown>(source.params);
  // Code that logs errors tends to blank these out in place.
  copy.auth &&= copyValue(source.auth);
  copy.proxy &&= copyValue(source.proxy);
  // Data that axios is about to turn into text needs no copy: see `noteSent`.
  const data: unknown = source.data;
  if (isObject(data) && (deeply || !isData(data) || isMultipart(source)))
    copy.data = copyValue(data);
  return copy;
}

const isPlain = (value: unknown) =>
  Array.isArray(value) ||
  (isObject(value) && !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype));
