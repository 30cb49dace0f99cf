// Copying a large body takes several times as long as sending it. So the copy for retries is put
// off until somebody could edit the body, and a retry sends the first attempt's text if nobody does.
import { settle } from '../../core/settled.js';
import { isObject } from '../../core/values.js';
import { hasOnlyAxiosTransform } from '../transforms.js';
import type { RequestConfig } from '../types.js';
import { copyValue, define, isData, valuesOf } from './copy.js';
import type { EncodedBody } from './encode.js';
import { getHeader } from './headers.js';

/** A body with fewer values is copied at once, and stays a plain property that a log can show. */
const LARGE = 250;

function isLarge(body: unknown): boolean {
  const queue = [body];
  for (const value of queue) {
    if (!isData(value)) continue;
    for (const inner of valuesOf(value)) if (queue.push(inner) > LARGE) return true;
  }
  return false;
}

const contentTypeOf = (config: RequestConfig) => getHeader(config, 'Content-Type');

/** Keeps `original.data` as the caller gave it. */
export class OriginalBody {
  /** The first attempt's text, which stands in for a copy. */
  encoded?: EncodedBody;
  /** Whether `original.data` is still the caller's own object. */
  isShared: boolean;
  /** The `Content-Type` that the body was encoded for. */
  private askedType?: unknown;
  /** The getter through which the request interceptors reach a shared body. */
  private getter?: () => unknown;

  constructor(private readonly original: RequestConfig) {
    this.isShared = isObject(original.data);
  }

  /** Replaces the caller's object with a copy of the body as it was first sent. */
  secure(): void {
    if (!this.isShared) return;
    const { original, encoded } = this;
    const data: unknown = original.data;
    const isJson = encoded && isData(data);
    // Parsing is for a body that its owner has changed since. It turns a `Date` into a string.
    const hasChanged = isJson && settle(() => JSON.stringify(data)).value !== encoded.text;
    original.data = hasChanged ? (JSON.parse(encoded.text) as unknown) : copyValue(data);
    this.isShared = false;
    this.encoded = undefined;
  }

  /** Prepares the first attempt's config for the request interceptors. They get the caller's object. */
  guardFirst(config: RequestConfig): void {
    const data: unknown = config.data;
    if (this.isShared && isLarge(data)) this.secureOnTouch(config, () => data);
    else this.secure();
  }

  /** Gives a retry's config its body. */
  giveTo(config: RequestConfig, { hasInterceptors }: { hasInterceptors: boolean }): void {
    // Sending uses up a `form-data` form, so each attempt needs its own even if nobody edits it.
    const copy = () => copyValue<unknown>(this.original.data);
    if (!this.encoded) this.secure();
    if (!this.isShared) config.data &&= copy();
    else if (hasInterceptors) this.secureOnTouch(config, copy);
  }

  /** Makes `data` a plain property again, once the request interceptors have run. */
  afterInterceptors(config: RequestConfig): void {
    const { getter, encoded } = this;
    const askedType = this.isShared && contentTypeOf(config);
    if (getter) {
      const isOurs = Object.getOwnPropertyDescriptor(config, 'data')?.get === getter;
      // An interceptor may also change how the body is encoded, without touching it.
      const isAsBefore = !encoded || askedType === this.askedType;
      if (!isOurs || !isAsBefore || !hasOnlyAxiosTransform(config)) this.secure();
      if (isOurs) {
        const value: unknown = this.isShared ? this.original.data : config.data;
        define(config, 'data', { value, enumerable: true, writable: true });
      }
    }
    this.getter = undefined;
    this.askedType = askedType;
  }

  /** Keeps what the first attempt made of the body, since its owner may yet change it. */
  afterEncoding(config: RequestConfig): void {
    if (!this.isShared || this.encoded) return;
    const text: unknown = config.data;
    const contentType = contentTypeOf(config);
    // An object can be got back from its JSON, but not from a form's text.
    const isLossy = isData(this.original.data) && /urlencoded/i.test(String(contentType));
    if (typeof text === 'string' && contentType && !isLossy) this.encoded = { text, contentType };
    else this.secure();
  }

  /** Makes `config.data` an accessor that first secures the body, and then gives `getBody()`. */
  private secureOnTouch(config: RequestConfig, getBody: () => unknown): void {
    let body: { value: unknown } | undefined;
    this.getter = () => (this.secure(), (body ??= { value: getBody() }).value);
    const set = (value: unknown) => {
      this.secure();
      body = { value };
    };
    define(config, 'data', { enumerable: true, get: this.getter, set });
  }
}
