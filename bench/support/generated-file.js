// A file of any size that takes no memory. Its period is a prime, so a wrong offset shows.
import { createHash } from 'node:crypto';

const PERIOD = 1_000_003;
const BLOCK = createHash('shake256', { outputLength: PERIOD }).update('file').digest();

/** The file's bytes from `start` to `end`. */
export function* blocksOf(start, end) {
  for (let at = start; at < end; at += PERIOD - (at % PERIOD)) {
    yield BLOCK.subarray(at % PERIOD, (at % PERIOD) + end - at);
  }
}

/** Whether the file has this chunk at `start`. */
export const isAt = (start, chunk) =>
  Buffer.concat([...blocksOf(start, start + chunk.length)]).equals(chunk);
