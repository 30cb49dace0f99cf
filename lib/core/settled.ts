/** What became of a promise, as a value that can be passed around. */
export interface Settled {
  rejected: boolean;
  value: unknown;
}

export const fulfilledWith = (value: unknown): Settled => ({ rejected: false, value });

export const rejectedWith = (error: unknown): Settled => ({ rejected: true, value: error });

/** Returns the value, or throws the error. */
export function unwrap({ rejected, value }: Settled): unknown {
  if (rejected) throw value;
  return value;
}

/** What a function returns or throws. */
export function settle(run: () => unknown): Settled {
  try {
    return fulfilledWith(run());
  } catch (error) {
    return rejectedWith(error);
  }
}
