// A program can load both the ESM and the CommonJS build. A module's own variables and symbols
// then exist twice, so what plugins of the two builds must agree on is made here.

/** Raise the number when a shared value changes shape, so that other releases keep their own. */
export const sharedKey = (name: string): symbol => Symbol.for(`axios-retry-policy/2/${name}`);

/** Returns a function that gives one value for the whole program, made on first use. */
export function sharedByBuilds<T>(name: string, create: () => T): () => T {
  let value: T | undefined;
  return () => {
    if (value) return value;
    value = (Reflect.get(globalThis, sharedKey(name)) as T | undefined) ?? create();
    Reflect.defineProperty(globalThis, sharedKey(name), { value });
    return value;
  };
}
