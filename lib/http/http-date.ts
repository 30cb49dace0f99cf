const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

// RFC 9110, section 5.6.7. The first pattern covers both IMF-fixdate and the RFC 850 form.
const DAY_FIRST = /^[a-z]{3,9},? (\d\d?)[ -]([a-z]{3})[ -](\d\d|\d{4}) (\S{8}) (\S+)$/;
const ASCTIME = /^[a-z]{3} ([a-z]{3}) {1,2}(\d\d?) (\S{8}) (\d{4})$/;
const TIME = /^([01]\d|2[0-3]):([0-5]\d):([0-5]\d|60)$/;
// HTTP allows only GMT, but servers that format dates for mail (RFC 5322) send an offset.
const ZONE = /^(?:gmt|utc)?(?:([+-])([01]\d):?([0-5]\d))?$/;

/** An HTTP date as epoch ms. `now` settles the century of a two-digit year. */
export function parseHttpDate(text: string, now: number): number | undefined {
  const dayFirst = text.toLowerCase().replace(ASCTIME, 'day $2 $1 $4 $3 gmt');
  const [, day, monthName = '', yearText = '', time = '', zoneText = ''] =
    DAY_FIRST.exec(dayFirst) ?? [];
  const [, hours, minutes, seconds] = TIME.exec(time) ?? [];
  const month = MONTHS.indexOf(monthName);
  const zone = ZONE.exec(zoneText);
  if (!seconds || !zone || month < 0) return undefined;

  let year = Number(yearText);
  if (yearText.length === 2) {
    const latest = new Date(now).getUTCFullYear() + 50;
    year = latest - ((latest - year) % 100);
  }
  const midnight = Date.UTC(year, month, Number(day));
  if (new Date(midnight).getUTCMonth() !== month) return undefined;
  const [, sign, zoneHours = 0, zoneMinutes = 0] = zone;
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  return midnight + ((Number(hours) * 60 + Number(minutes) - offset) * 60 + Number(seconds)) * 1000;
}
