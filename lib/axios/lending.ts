import type { Fields } from '../core/values.js';
import type { RequestConfig } from './types.js';

/**
 * Options that are swapped for the length of one dispatch. They are taken back before anyone
 * else sees the config, so that it can be sent again like any other.
 */
export class Lending {
  private readonly originals: Fields = {};

  lend(config: RequestConfig, options: Partial<RequestConfig>): void {
    for (const name in options) {
      if (!(name in this.originals)) this.originals[name] = config[name as keyof RequestConfig];
    }
    Object.assign(config, options);
  }

  /** `config` may be axios's copy of the one that was lent to. `except` is still needed. */
  takeBack(config: RequestConfig, except?: keyof RequestConfig): void {
    for (const name in this.originals) {
      if (name !== except) Reflect.set(config, name, this.originals[name]);
    }
  }
}
