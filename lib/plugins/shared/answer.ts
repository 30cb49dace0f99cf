import type { AttemptEnd } from '../../core/plugin.js';

/** Whether the server answered the attempt, with any status. */
export const isAnswer = ({ kind }: AttemptEnd): boolean =>
  !kind || kind === 'status' || kind === 'result';
