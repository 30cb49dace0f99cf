import type { AxiosRequestConfig, AxiosResponse } from 'axios';
import { isInstalled } from '../axios/install.js';
import type { Instance } from '../axios/types.js';
import { COUNT, PREFIX, TIME_LIMIT, check } from '../core/check.js';
import { field, hasMethod, isRecord } from '../core/values.js';
import { Requests } from './requests.js';
import { discard } from './streams.js';
import { Transfer } from './transfer.js';

/** axios's request config, and two options for downloads. */
export interface DownloadConfig extends Omit<AxiosRequestConfig, 'url' | 'responseType'> {
  /**
   * How long a connection may bring nothing while the reader is waiting, in ms. Without a
   * `timeout`, it also limits each wait for headers. Default: 30,000.
   */
  stallTimeout?: number;
  /** How many continuations in a row may fail or bring no new byte. Default: 10. */
  maxResumes?: number;
}

/**
 * Makes a GET whose `data` is a stream that goes on where its connection broke or stalled. The
 * stream gives exactly the bytes of one version of the resource, or it fails. Any other `method`
 * is never continued, but its stream fails when it stalls.
 *
 * `Data` is the adapter's kind of stream: Node's `Readable`, or `ReadableStream` on the fetch
 * adapter. `Result` is what the response interceptors make of the response.
 *
 * @throws TypeError (as a rejection) for a bad option, or an instance without `installRetry`.
 */
export async function download<Data = AsyncIterable<Uint8Array>, Result = AxiosResponse<Data>>(
  instance: Instance,
  url: string,
  config: DownloadConfig = {},
): Promise<Result> {
  check('instance', instance, [
    (value) => hasMethod(value, 'request') && !!field(value, 'interceptors'),
    'an axios instance',
  ]);
  if (!isInstalled(instance)) {
    throw new TypeError(`${PREFIX} download needs installRetry(instance) to be called first`);
  }
  check('url', url, [(value) => typeof value === 'string', 'a string']);
  check('config', config, [isRecord, 'an object']);
  const { stallTimeout = 30_000, maxResumes = 10, ...axiosConfig } = config;
  check('stallTimeout', stallTimeout, TIME_LIMIT);
  check('maxResumes', maxResumes, COUNT);

  const requests = new Requests(instance, url, axiosConfig, stallTimeout);
  let latest: { transfer: Transfer; status: number } | undefined;
  try {
    return (await requests.sendFirst((arrival) => {
      // The earlier response was retried, or an interceptor has sent the request again.
      discard(latest?.transfer.stream);
      const transfer = new Transfer(arrival, { requests, stallTimeout, maxResumes });
      latest = { transfer, status: arrival.head.status };
      return transfer.stream;
    })) as Result;
  } catch (error) {
    // An error page stays open for the caller to read.
    if (latest && latest.status < 300 && !field(error, 'response')) latest.transfer.close();
    throw error;
  }
}
