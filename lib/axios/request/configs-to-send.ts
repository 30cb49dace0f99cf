// What axios and the adapter are given in place of an attempt's own config.
import type { AxiosAdapter, AxiosResponse } from 'axios';
import { isFunction, type Fields } from '../../core/values.js';
import type { Attempt } from '../attempt.js';
import { lendPrototype } from '../node/index.js';
import { keepFetchResponse } from '../response/fetch-response.js';
import { closeStream, responseStream } from '../streams.js';
import type { RequestConfig } from '../types.js';
import { shallowCopy } from './copy-config.js';

interface ConfigsToSend {
  /** It has no transforms that we have run already. */
  forAxios: RequestConfig;
  forAdapter: RequestConfig;
  /** Gives the attempt's config what axios or the adapter has written on a copy. */
  takeBackEdits?: () => void;
}

const PROGRESS_OPTIONS = ['onUploadProgress', 'onDownloadProgress'] as const;

/** `signal` is one of our own, which takes the place of the caller's. */
export function configsToSend(attempt: Attempt, signal?: AbortSignal): ConfigsToSend {
  const { config, transformsLeft } = attempt;
  if (!isFunction(config.adapter) || transformsLeft) {
    const copy = copyToSend(attempt, signal);
    copy.transformRequest = (transformsLeft ?? []) as [];
    copy.transformResponse = [];
    keepFetchResponse(copy);
    const takeBackEdits =
      transformsLeft &&
      (() => Object.assign(config, { data: copy.data as unknown, headers: copy.headers }));
    return { forAxios: copy, forAdapter: copy, takeBackEdits };
  }

  // axios only has to call this adapter, which gets the config that it would get without us.
  const needsCopy = signal ?? config.onUploadProgress ?? config.onDownloadProgress;
  const forAdapter = needsCopy ? copyToSend(attempt, signal) : config;
  const adapter = ({ headers }: RequestConfig) => {
    // axios 0.x cleans the headers into a new object.
    forAdapter.headers = config.headers = headers;
    return callUsersAdapter(attempt, forAdapter);
  };
  const { headers, cancelToken } = config;
  const outline: object = {
    __proto__: null,
    headers,
    signal: forAdapter.signal,
    cancelToken,
    adapter,
  };
  const takeBackEdits = needsCopy && (() => copyEdits(forAdapter, config));
  return { forAxios: outline as RequestConfig, forAdapter, takeBackEdits };
}

/** A copy with our signal, and with progress that stops once the attempt is given up. */
function copyToSend(attempt: Attempt, signal?: AbortSignal): RequestConfig {
  const copy = shallowCopy(attempt.config);
  if (signal) copy.signal = signal;
  for (const name of PROGRESS_OPTIONS) {
    const report = copy[name];
    if (isFunction(report)) copy[name] = (event) => attempt.isDiscarded || report(event);
  }
  return copy;
}

/** Copies every option but those that `copyToSend` replaces. */
function copyEdits(from: object, to: object): void {
  const ours: readonly PropertyKey[] = ['signal', ...PROGRESS_OPTIONS];
  for (const key of Reflect.ownKeys(from) as string[]) {
    if (!ours.includes(key)) (to as Fields)[key] = (from as Fields)[key];
  }
}

function callUsersAdapter(attempt: Attempt, config: RequestConfig): Promise<AxiosResponse> {
  const adapter = config.adapter as AxiosAdapter;
  const takeBack = lendPrototype(config.headers);
  const pending = adapter(config);
  takeBack?.();
  if (config.responseType !== 'stream') return pending;
  return pending.then((response) => {
    // An adapter that ignores our signal may answer late, with a stream that nobody will read.
    if (attempt.isDiscarded) closeStream(responseStream(response) ?? {});
    return response;
  });
}
