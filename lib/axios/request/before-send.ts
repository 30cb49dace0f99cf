import type { Attempt } from '../attempt.js';
import { checkUnread, watchBodyStream } from '../node/index.js';
import { normalize } from '../transforms.js';
import { streamsOfBody } from './body-streams.js';
import { adoptConfig } from './copy-config.js';
import { restoreHeadersClass } from './encode.js';
import type { HeadersClass } from './headers.js';

/** Runs each layer's `beforeSend`, lowest first. One that returns nothing has edited in place. */
export async function runBeforeSend(attempt: Attempt, Headers?: HeadersClass): Promise<void> {
  const { controller, policy } = attempt.call;
  for (const beforeSend of policy.beforeSend ?? []) {
    const { config } = attempt;
    const body: unknown = config.data;
    normalize(config.headers);
    const made: unknown = await controller.run(() => beforeSend(config));
    // `(config) => config.headers.set(…)` returns the headers without meaning to.
    attempt.use(
      adoptConfig(made === config.headers ? config : (made ?? config), config, 'beforeSend'),
    );
    restoreHeadersClass(attempt.config, Headers);

    if (attempt.config.data !== body) {
      attempt.bodyStreams.push(...streamsOfBody(attempt.config));
      watchBodyStream(attempt);
    } else checkUnread(body);
  }
  controller.throwIfAborted();
}
