const UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

export const DECIMAL = /^(\d+|\d*\.\d+)$/;
const LEADING_PARTS = /(\d+|\d*\.\d+)(ms|s|m|h)/gy;

/**
 * `1.5` or `1m2.5s` in whole ms, rounded up. A bare number counts units of `unit` ms. Unlike
 * `Number`, it takes no sign, exponent or hexadecimal.
 */
export function parseDuration(text: string, unit: number): number | undefined {
  let ms = 0;
  const rest = text.replace(LEADING_PARTS, (_, amount: string, name: keyof typeof UNITS) => {
    ms += +amount * UNITS[name];
    return '';
  });
  if (DECIMAL.test(text)) ms = +text * unit;
  else if (rest || !text) return undefined;
  // Without the rounding, 1.1 s would be 1100.0000000000002 ms and go up to 1101.
  // The cap is the largest safe integer.
  return Math.min(Math.ceil(+ms.toFixed(6)), 2 ** 53 - 1);
}
