import type { PluginContext } from '../axios/types.js';
import { field } from '../core/values.js';

/** Whether a value is one short word, and so cannot carry a message or a line break into a log. */
export const isWord = (value: unknown): value is string =>
  typeof value === 'string' && /^\w{1,40}$/.test(value);

/**
 * A failure in one word that is safe to log: its status, or its error's code. Without a code, it
 * is `withoutCode`, or else the failure's kind.
 */
export function failureLabel(context: PluginContext, withoutCode?: string): string {
  const { kind = 'other', response, error } = context;
  if (kind === 'status' && Number.isInteger(response?.status)) return String(response?.status);
  const code = field(error, 'code');
  // axios gives this one code to a cut body, bad JSON and a size limit; the kind says more.
  if (code === 'ERR_BAD_RESPONSE') return kind;
  return isWord(code) ? code : (withoutCode ?? kind);
}
