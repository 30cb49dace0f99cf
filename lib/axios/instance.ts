// The types of axios that both entries use. They stand apart from `types.ts`, since importing that
// gives a request's `retry` the main entry's options.
import type { AxiosResponse } from 'axios';

/** The config as interceptors see it. Spelled this way because axios 0.27 has no name for it. */
export type RequestConfig = AxiosResponse['config'];

/** An axios instance. Told by shape, as axios's ESM and CommonJS types reject each other's. */
export interface Instance {
  defaults: { headers?: unknown; retry?: unknown };
  interceptors: {
    request: object;
    response: {
      use(fulfilled: undefined, rejected: (error: unknown) => unknown): number;
      eject(id: number): void;
    };
  };
  request(config: object): Promise<unknown>;
}
