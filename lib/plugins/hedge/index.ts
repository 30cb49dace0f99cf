import type { Attempt } from '../../axios/attempt.js';
import { SENDER, type SendingPlugin } from '../../axios/request/sender.js';
import type { RetryPlugin } from '../../axios/types.js';
import { checkOptions } from '../../core/check.js';
import { listsMethod } from '../../http/methods.js';
import { KEY_RULES, POSITIVE, SHARE, keyOf, type KeyOption } from '../shared/options.js';
import { Allowance } from './allowance.js';
import { Copy, isPlainRead } from './copy.js';
import { AnswerTimes, routeOf } from './delays.js';
import { raceWithCopy } from './race.js';
import { Recent } from './recent.js';

interface HedgeOptions extends KeyOption {
  /** How long a read may take before it is copied, in ms. Default: learnt for each route. */
  delay?: number;
  /** The copies that each prompt answer pays for; above 0, at most 1. Default: 0.05. */
  ratio?: number;
}

/** Until a delay has been learnt, only a read that seems to hang is copied. */
const FIRST_DELAY = 2000;
const MOST_KEYS = 1000;
const MOST_ROUTES = 100;

/** A plugin whose copies can be counted. */
export interface Hedge extends RetryPlugin {
  /** How many copies were sent, and how many of those answered their call. */
  stats(): { sent: number; won: number };
}

/**
 * Sends one copy of a read that is late, and takes whichever answers first. It learns what is late,
 * and sends no copies to a server that has become slow. It never copies a write.
 */
export function hedge(options: HedgeOptions = {}): Hedge {
  checkOptions('hedge', options, { ...KEY_RULES, delay: POSITIVE, ratio: SHARE });
  const { ratio = 0.05 } = options;
  const keys = new Recent(MOST_KEYS, () => ({
    allowance: new Allowance(ratio),
    keyTimes: new AnswerTimes(ratio),
  }));
  const routes = new Recent(MOST_ROUTES, () => new AnswerTimes(ratio));
  const stats = { sent: 0, won: 0 };

  const plugin: Hedge & SendingPlugin = {
    protection: 'hedge',
    stats: () => ({ ...stats }),
    [SENDER](attempt, shared) {
      if (!mayBeCopied(attempt)) return undefined;
      const { call, config } = attempt;
      const key = keyOf(options, call.context({ config }));
      const { allowance, keyTimes } = keys.get(key);
      const routeTimes = options.delay ? undefined : routes.get(`${key} ${routeOf(config)}`);
      const delay = options.delay ?? routeTimes?.delay ?? keyTimes.delay ?? FIRST_DELAY;
      const copy = new Copy(attempt, shared, () => (stats.sent += 1));
      return (signed, dispatch) =>
        raceWithCopy(signed, dispatch, {
          copy,
          delay,
          admitCopy: () => isPlainRead(signed.config) && allowance.spendIf(() => copy.admit()),
          onEnd({ answeredIn, hasCopyWon }) {
            if (hasCopyWon) stats.won += 1;
            if (routeTimes && answeredIn !== undefined) {
              routeTimes.record(answeredIn);
              keyTimes.record(answeredIn);
            }
            allowance.raceEnded({ hasCopyWon, wasPrompt: (answeredIn ?? Infinity) <= delay });
          },
        });
    },
  };
  return plugin;
}

/** A copy is a retry that comes early, so it needs a policy that may retry the request. */
function mayBeCopied({ call: { policy, state }, config, transformsLeft }: Attempt): boolean {
  const mayBeRetried = policy.retries > 0 && listsMethod(policy.allowedMethods, config.method);
  return state.attempt === 1 && mayBeRetried && !transformsLeft && isPlainRead(config);
}
