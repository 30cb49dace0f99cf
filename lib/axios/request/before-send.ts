import type { Attempt } from '../attempt.js';
import { adoptConfig } from './copy-config.js';
import { restoreHeadersClass } from './encode.js';
import type { HeadersClass } from './headers.js';

/** Runs each layer's `beforeSend`, lowest first. One that returns nothing has edited in place. */
export async function runBeforeSend(attempt: Attempt, Headers?: HeadersClass): Promise<void> {
  const { controller, policy } = attempt.call;
  for (const beforeSend of policy.beforeSend ?? []) {
    const made = await controller.run(() => beforeSend(attempt.config));
    adoptConfig(attempt, made ?? attempt.config, 'beforeSend');
    restoreHeadersClass(attempt.config, Headers);
  }
  controller.throwIfAborted();
}
