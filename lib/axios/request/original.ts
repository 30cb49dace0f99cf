import { field, isFunction, isObject, type Fields } from '../../core/values.js';
import { isStream } from '../streams.js';
import { hasOnlyAxiosTransform } from '../transforms.js';
import type { Instance, RequestConfig } from '../types.js';
import { mayHoldStreams } from './body-streams.js';
import { CONFIG_PROTOTYPE, copyConfig } from './copy-config.js';
import {
  copyFields,
  copyValue,
  isClassInstance,
  isData,
  prototypeOf,
  stillMatches,
} from './copy.js';
import { restoreHeadersClass, type EncodedBody } from './encode.js';
import {
  applyNewDefaults,
  getHeader,
  readDefaultHeaders,
  setHeader,
  type HeadersClass,
} from './headers.js';
import { isNodeForm } from './node-form.js';

/** The request as it was before anything could change it. Every retry is made from it. */
export class OriginalRequest {
  /** Kept in place of a deep copy of the body, where none of the user's code can tell. */
  encodedBody: EncodedBody | undefined = undefined;
  private readonly config: RequestConfig;
  /** That of axios's own config, which each attempt's config gets. */
  private readonly prototype: object | null;
  private readonly mayBeEdited: boolean;
  /** Whether `config.data` is still the caller's own object, which `saveBody` must replace. */
  private sharesBody: boolean;
  /** The fields of `data` and `params`, where those are instances of classes and so not copied. */
  private instanceFields: { data?: object; params?: object } = {};

  /** `mayBeEdited` says whether an interceptor or a hook will get hold of the request. */
  constructor(
    private readonly instance: Instance,
    config: RequestConfig,
    private defaultHeaders: Fields,
    mayBeEdited: boolean,
  ) {
    const hasObjectBody = isObject(config.data);
    this.mayBeEdited = mayBeEdited || (hasObjectBody && !hasOnlyAxiosTransform(config));
    this.config = copyConfig(config, { deeply: this.mayBeEdited, prototype: CONFIG_PROTOTYPE });
    this.prototype = prototypeOf(config);
    this.sharesBody = hasObjectBody && !this.mayBeEdited;
    this.noteInstanceFields();
  }

  get hasStreams(): boolean {
    return !this.encodedBody && mayHoldStreams(this.config);
  }

  /** A config for one attempt. */
  copy({ hasInterceptors }: { hasInterceptors: boolean }): RequestConfig {
    // Sending uses up a `form-data` form, so each attempt needs its own even if nobody edits it.
    const needsOwnBody = isObject(this.config.data) && !this.encodedBody;
    const deeply = hasInterceptors || this.mayBeEdited || needsOwnBody;
    return copyConfig(this.config, { deeply, prototype: this.prototype });
  }

  /** Secures the body, right after `encoded` was made of it: its owner may yet change it. */
  saveBody(encoded: RequestConfig): void {
    if (!this.sharesBody) return;
    this.sharesBody = false;
    const text: unknown = encoded.data;
    const contentType = getHeader(encoded, 'Content-Type');
    if (typeof text === 'string' && contentType) this.encodedBody = { text, contentType };
    else this.config.data = copyValue<unknown>(this.config.data);
  }

  /**
   * A copy of a class instance would lack its private state, so the instance itself is sent for as
   * long as it is unchanged. Once it has been edited, its fields as they were take its place.
   */
  undoEditsToInstances(): void {
    for (const name of ['data', 'params'] as const) {
      const fields = this.instanceFields[name];
      if (!fields || stillMatches(fields, this.config[name])) continue;
      if (worksWithoutPrivateState(fields)) this.config[name] = copyFields(fields);
    }
  }

  /** Takes up changes in the instance's default headers, for all later attempts. */
  followDefaultHeaders(options: { addNew: boolean }): void {
    this.defaultHeaders = this.applyNewDefaultsTo(this.config, options);
  }

  /** The same for one attempt's config alone. Returns the default headers as they are now. */
  applyNewDefaultsTo(config: RequestConfig, { addNew }: { addNew: boolean }): Fields {
    const now = readDefaultHeaders(this.instance, this.config.method);
    applyNewDefaults(config, this.defaultHeaders, now, addNew);
    return now;
  }

  /** Lets the user's hooks change the request for good, and then fits the headers to its body. */
  async edit(
    Headers: HeadersClass | undefined,
    hooks: (config: RequestConfig) => Promise<void>,
  ): Promise<void> {
    const { config } = this;
    const previous: unknown = config.data;
    await hooks(config);
    this.noteInstanceFields();
    restoreHeadersClass(config, Headers);

    const data: unknown = config.data;
    // Only its owner knows the length of a stream; axios measures everything else.
    const isRawStream = isStream(data) && !isNodeForm(data);
    if (isRawStream || (data === previous && !isData(data))) return;
    setHeader(config, 'Content-Length', undefined);
    if (isNodeForm(previous)) setHeader(config, 'Content-Type', undefined);
  }

  private noteInstanceFields(): void {
    const fieldsOf = (value: unknown) => (isClassInstance(value) ? copyFields(value) : undefined);
    this.instanceFields = {
      data: this.sharesBody ? undefined : fieldsOf(this.config.data),
      params: fieldsOf(this.config.params),
    };
  }
}

/** A `toJSON` that reads a `#private` field throws on a copy. */
function worksWithoutPrivateState(copy: object): boolean {
  const toJSON = field(copy, 'toJSON');
  try {
    if (isFunction(toJSON)) toJSON.call(copy);
    return true;
  } catch {
    return false;
  }
}
