/** Throws for a set-up that lite cannot work with. */
export function refuse(problem: string): never {
  throw new TypeError(`axios-retry-policy: ${problem}`);
}
