/**
 * The headers of axios 0.35 have no prototype, and axios-mock-adapter throws without one. This gives
 * them one until the returned function is called.
 */
export function lendPrototype(headers: object): (() => void) | undefined {
  if (Object.getPrototypeOf(headers)) return undefined;
  Reflect.setPrototypeOf(headers, Object.prototype);
  return () => Reflect.setPrototypeOf(headers, null);
}
