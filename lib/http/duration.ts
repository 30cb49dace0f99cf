const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

export const DECIMAL = /^(\d+(\.\d+)?|\.\d+)$/;
const WITH_UNITS = /^((\d+(\.\d+)?|\.\d+)(ms|s|m|h))+$/;

/**
 * `1.5` or `1m2.5s` in whole ms, rounded up. A bare number counts units of `unit` ms. Unlike
 * `Number`, it takes no sign, exponent or hexadecimal.
 */
export function parseDuration(text: string, unit: number): number | undefined {
  let ms = 0;
  if (DECIMAL.test(text)) ms = Number(text) * unit;
  else if (!WITH_UNITS.test(text)) return undefined;
  else {
    for (const [, amount, name = ''] of text.matchAll(/([\d.]+)([a-z]+)/g)) {
      ms += Number(amount) * (UNITS[name] ?? 0);
    }
  }
  // Without the rounding, 1.1 s would be 1100.0000000000002 ms and go up to 1101.
  return Math.min(Math.ceil(Number(ms.toFixed(6))), Number.MAX_SAFE_INTEGER);
}
