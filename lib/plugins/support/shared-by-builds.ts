/**
 * Returns a function that gives one value for the whole program, made on first use. A program can
 * load both the ESM and the CommonJS build, and a module's own variable would then exist twice.
 */
export function sharedByBuilds<T>(name: string, create: () => T): () => T {
  let value: T | undefined;
  return () => {
    if (value) return value;
    // Raise the number when a shared value changes shape, so that other releases keep their own.
    const key = Symbol.for(`axios-retry-policy/1/${name}`);
    value = (Reflect.get(globalThis, key) as T | undefined) ?? create();
    Reflect.defineProperty(globalThis, key, { value });
    return value;
  };
}
