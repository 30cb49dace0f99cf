import type { PluginContext } from '../../axios/types.js';
import { field } from '../../core/values.js';

/** A failure in one word that is safe to log: its status, its error's code, or else its kind. */
export function failureLabel({ kind = 'other', response, error }: PluginContext): string {
  if (kind === 'status' && Number.isInteger(response?.status)) return String(response?.status);
  const code = field(error, 'code');
  const isTelling =
    typeof code === 'string' && /^\w{1,40}$/.test(code) && code !== 'ERR_BAD_RESPONSE';
  return isTelling ? code : kind;
}
