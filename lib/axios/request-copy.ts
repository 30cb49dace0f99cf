import axios from 'axios';
import { isObject, isRecord, type Fields } from '../core/values.js';
import { copyFields, copyValue, isData } from './copy.js';
import { flattenHeaders, getHeader, isMultipart, setHeader } from './headers.js';
import { isNodeForm } from './node-form.js';
import type { Instance } from './seam.js';
import { isStream, streamsIn } from './streams.js';
import type { RequestConfig } from './types.js';

type HeadersClass = new (headers: unknown) => RequestConfig['headers'];

/** A request as it was before anything could change it, from which every retry is made. */
export class RequestCopy {
  readonly config: RequestConfig;
  /** The body as axios encoded it, where nothing can tell that from encoding it again. */
  encodedBody?: string;
  private readonly isEditable: boolean;
  private defaultHeaders: Fields;

  /** `hasEditors` says whether the user's code will get hold of the request before it is sent. */
  constructor(
    private readonly instance: Instance,
    config: RequestConfig,
    hasEditors: boolean,
  ) {
    this.isEditable = hasEditors || !hasStockTransform(config);
    this.config = copyConfig(config, this.isEditable);
    this.defaultHeaders = this.readDefaultHeaders();
  }

  get hasStreams(): boolean {
    return !this.encodedBody && streamsIn(this.config.data, new Set()).length > 0;
  }

  /** A config for one attempt. */
  fresh(hasEditors: boolean): RequestConfig {
    return copyConfig(this.config, hasEditors || this.isEditable);
  }

  /** Keeps the text that was sent in place of a copy of the data, which its owner may yet change. */
  noteSent(sent: RequestConfig, body: unknown): void {
    if (this.isEditable || !isObject(this.config.data) || typeof body !== 'string') return;
    this.encodedBody = body;
    setHeader(this.config, 'Content-Type', getHeader(sent, 'Content-Type'));
  }

  /** Follows the instance's default headers, wherever the request has not chosen its own. */
  refreshDefaultHeaders(addNew: boolean): void {
    const before = this.defaultHeaders;
    const now = (this.defaultHeaders = this.readDefaultHeaders());
    for (const name in { ...before, ...now }) {
      if (before[name] === now[name] || isRecord(before[name] ?? now[name])) continue;
      const followsDefault = String(getHeader(this.config, name)) === String(before[name]);
      if (followsDefault && (addNew || before[name])) setHeader(this.config, name, now[name]);
    }
  }

  /** Lets the user's hooks change the request for good, and then fits the headers to its body. */
  async edit(hooks: (config: RequestConfig) => Promise<void>): Promise<void> {
    const { config } = this;
    const previous: unknown = config.data;
    const Headers = (config.headers as object | undefined)?.constructor as HeadersClass | undefined;
    await hooks(config);
    // Interceptors expect `AxiosHeaders`, also after a hook has put a plain object there.
    if (Headers && isData(config.headers)) config.headers = new Headers(config.headers);

    const data: unknown = config.data;
    // Only its owner knows the length of a stream; axios measures everything else.
    const isRawStream = isStream(data) && !isNodeForm(data);
    if (isRawStream || (data === previous && !isData(data))) return;
    setHeader(config, 'Content-Length', undefined);
    if (isNodeForm(previous)) setHeader(config, 'Content-Type', undefined);
  }

  private readDefaultHeaders(): Fields {
    return flattenHeaders({ headers: this.instance.defaults.headers, method: this.config.method });
  }
}

/** axios's own transform leaves the data it encodes as it is. */
export function hasStockTransform({ transformRequest }: RequestConfig): boolean {
  return (
    Array.isArray(transformRequest) &&
    transformRequest.length === 1 &&
    transformRequest[0] === STOCK_TRANSFORM
  );
}

// Read on import, before the app has had much chance to replace it.
const STOCK_TRANSFORM = [axios.defaults.transformRequest].flat()[0];

function copyConfig(config: RequestConfig, deeply: boolean): RequestConfig {
  const source = config as RequestConfig & Fields;
  const copy = {} as typeof source;
  for (const key in source) {
    const value = source[key];
    // Plugins are told apart by identity, and so may be the class instances of other libraries.
    const isCopied = deeply && isPlain(value) && key !== 'retry' && key !== 'data';
    copy[key] = isCopied ? copyValue(value) : value;
  }
  if (isObject(source.headers)) copy.headers = copyFields(source.headers);
  copy.params &&= copyValue<unknown>(source.params);
  // Data that axios is about to turn into text needs no copy: see `noteSent`.
  const data: unknown = source.data;
  if (isObject(data) && (deeply || !isData(data) || isMultipart(source)))
    copy.data = copyValue(data);
  return copy;
}

const isPlain = (value: unknown) =>
  Array.isArray(value) ||
  (isObject(value) && !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype));
