import { PREFIX } from './check.js';
import { isThenable } from './values.js';

/** Runs a callback that must not affect the call. What it throws or rejects with is reported. */
export function observe(name: string, callback: () => unknown): void {
  // The stack alone: an axios error would print its config, credentials included.
  const report = (error: unknown) => {
    console.error(`${PREFIX} ${name} threw:`, (error as Partial<Error> | null)?.stack ?? error);
  };
  try {
    const result = callback();
    if (isThenable(result)) result.then(undefined, report);
  } catch (error) {
    report(error);
  }
}
