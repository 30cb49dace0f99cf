import { batchPolicy, browserPolicy, definePolicy, servicePolicy } from 'axios-retry-policy';

const PRESETS = { none: definePolicy, browserPolicy, servicePolicy, batchPolicy };

/** The preset that the command line names, as in `node examples/polling.js servicePolicy`. */
export function chosenPreset(overrides) {
  const name = process.argv[2] ?? 'none';
  if (!Object.hasOwn(PRESETS, name)) {
    throw new Error(
      `There is no preset "${name}". Choose from: ${Object.keys(PRESETS).join(', ')}.`,
    );
  }
  return PRESETS[name](overrides);
}
