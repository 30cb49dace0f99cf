import { settle } from '../../core/settled.js';
import { field, isFunction, isObject, type Fields } from '../../core/values.js';
import { isNodeForm } from '../node/index.js';
import type { RequestPolicy } from '../policy.js';
import { isStream } from '../streams.js';
import { hasOnlyAxiosTransform } from '../transforms.js';
import type { Instance, RequestConfig } from '../types.js';
import { mayHoldStreams } from './body-streams.js';
import { CONFIG_PROTOTYPE, copyConfig } from './copy-config.js';
import { copyFields, isClassInstance, isData, prototypeOf, stillMatches } from './copy.js';
import { restoreHeadersClass } from './encode.js';
import { applyNewDefaults, readDefaultHeaders, setHeader, type HeadersClass } from './headers.js';
import { OriginalBody } from './original-body.js';

/** The request as it was before anything could change it. Every retry is made from it. */
export class OriginalRequest {
  readonly body: OriginalBody;
  private readonly config: RequestConfig;
  /** That of axios's own config, which each attempt's config gets. */
  private readonly prototype: object | null;
  private readonly mayBeEdited: boolean;
  /** The fields of `data` and `params`, where those are instances of classes and so not copied. */
  private instanceFields: { data?: object; params?: object };
  private holdsStreams?: boolean;

  constructor(
    private readonly instance: Instance,
    config: RequestConfig,
    private defaultHeaders: Fields,
    { beforeRetry, body, beforeSend }: RequestPolicy,
    { hasInterceptors }: { hasInterceptors: boolean },
  ) {
    // Those two hooks edit the original itself.
    const needsOwnBody =
      !!(beforeRetry ?? body) || (isObject(config.data) && !hasOnlyAxiosTransform(config));
    this.mayBeEdited = needsOwnBody || hasInterceptors || !!beforeSend;
    this.config = copyConfig(config, { deeply: this.mayBeEdited, prototype: CONFIG_PROTOTYPE });
    this.prototype = prototypeOf(config);
    this.body = new OriginalBody(this.config);
    if (needsOwnBody) this.body.secure();
    else if (hasInterceptors) this.body.guardFirst(config);
    this.instanceFields = instanceFieldsOf(this.config, this.body);
  }

  /** The answer is kept, because the search visits the whole body. */
  get hasStreams(): boolean {
    return !this.body.encoded && (this.holdsStreams ??= mayHoldStreams(this.config));
  }

  /** A config for one attempt. */
  copy({ hasInterceptors }: { hasInterceptors: boolean }): RequestConfig {
    const deeply = hasInterceptors || this.mayBeEdited;
    const config = copyConfig(this.config, { deeply, prototype: this.prototype });
    this.body.giveTo(config, { hasInterceptors });
    return config;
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
    this.body.secure();
    const previous: unknown = config.data;
    await hooks(config);
    this.holdsStreams = undefined;
    this.instanceFields = instanceFieldsOf(this.config, this.body);
    restoreHeadersClass(config, Headers);

    const data: unknown = config.data;
    // Only its owner knows the length of a stream; axios measures everything else.
    const isRawStream = isStream(data) && !isNodeForm(data);
    if (isRawStream || (data === previous && !isData(data))) return;
    setHeader(config, 'Content-Length', undefined);
    if (isNodeForm(previous)) setHeader(config, 'Content-Type', undefined);
  }
}

function instanceFieldsOf(config: RequestConfig, body: OriginalBody) {
  const fieldsOf = (value: unknown) => (isClassInstance(value) ? copyFields(value) : undefined);
  return {
    data: body.isShared ? undefined : fieldsOf(config.data),
    params: fieldsOf(config.params),
  };
}

/** A `toJSON` that reads a `#private` field throws on a copy. */
function worksWithoutPrivateState(copy: object): boolean {
  const toJSON = field(copy, 'toJSON');
  return !isFunction(toJSON) || !settle(() => toJSON.call(copy)).rejected;
}
