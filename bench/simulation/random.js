import { chance } from '../support/tools.js';

/** Like `Math.random`. Each purpose has its own numbers, so all clients meet the same traffic. */
export function seededRandom(seed, purpose) {
  const stream = Math.floor(chance(seed, ...Buffer.from(purpose)) * 2 ** 32);
  let drawn = 0;
  return () => chance(stream, drawn++, stream);
}

/** The gap between events that come at random, `mean` apart on average. */
export const exponential = (random, mean) => -mean * Math.log(1 - random());

/** A value whose logarithm is normal, with `sigma` as its standard deviation. */
export function logNormal(random, median, sigma) {
  const radius = Math.sqrt(exponential(random, 2));
  return median * Math.exp(sigma * radius * Math.sin(2 * Math.PI * random()));
}
