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
