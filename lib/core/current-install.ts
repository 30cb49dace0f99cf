// A registered symbol, so that both entries find it, in the ESM and the CommonJS build.
const UNINSTALL = Symbol.for('axios-retry-policy.uninstall');

/**
 * Ends the install that is in force on an instance, and records `undo` as the way to end the new one.
 * `responses` is the instance's `interceptors.response`. Returns the new install's `uninstall`,
 * which does nothing once that install has ended.
 */
export function replaceInstall(responses: object, undo: () => void): () => void {
  const record = responses as { [UNINSTALL]?: () => void };
  const uninstall = () => {
    if (record[UNINSTALL] !== uninstall) return;
    // eslint-disable-next-line @typescript-eslint/no-dynamic-delete -- the key is a constant
    delete record[UNINSTALL];
    undo();
  };
  record[UNINSTALL]?.();
  return (record[UNINSTALL] = uninstall);
}
