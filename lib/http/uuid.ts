/** A version 4 UUID. `crypto.randomUUID` is missing from pages served without TLS. */
export function randomUuid(): string {
  const bytes = new Uint8Array(32);
  // React Native has no `crypto` at all. A key has to be unique, not secret.
  const random =
    typeof crypto === 'undefined'
      ? bytes.map(() => Math.random() * 256)
      : crypto.getRandomValues(bytes);
  let next = 0;
  return 'xxxxxxxx-xxxx-4xxx-vxxx-xxxxxxxxxxxx'.replace(/[xv]/g, (slot) => {
    const byte = random[next++] ?? 0;
    return (slot === 'v' ? 8 + (byte % 4) : byte % 16).toString(16);
  });
}
