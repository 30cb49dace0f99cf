// The mix of calls. Client and backend both work it out from the seed, so each can check the other.
import { chance } from '../support/tools.js';

const KINDS = [
  'get',
  'get',
  'unwrapped-get',
  'put',
  'put',
  'post',
  'keyed-post',
  'keyed-post',
  'stream',
  'remade-stream',
];

export const kindOf = (seed, id) => KINDS[Math.floor(chance(seed, id) * KINDS.length)];

export const payloadOf = (id) => ({ id, text: 'abcdefgh'.repeat(1 + (id % 200)) });

export const bodyOf = (seed, id) =>
  kindOf(seed, id).endsWith('get') ? '' : JSON.stringify(payloadOf(id));

const UNSETTLED_AFTER = 30_000;

/** How a call ended, or 'unsettled' if it takes too long. */
export function orUnsettled(ending) {
  let timer;
  const late = new Promise(
    (resolve) => (timer = setTimeout(resolve, UNSETTLED_AFTER, 'unsettled')),
  );
  return Promise.race([ending, late]).finally(() => clearTimeout(timer));
}
