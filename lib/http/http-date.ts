const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

// RFC 9110, section 5.6.7. The first pattern covers both IMF-fixdate and the RFC 850 form. It ends
// with the zone: HTTP allows only GMT, but servers that format dates for mail send an offset.
const DAY_FIRST =
  /^[a-z]{3,9},? (\d\d?)[ -]([a-z]{3})[ -](\d\d|\d{4}) ([01]\d|2[0-3]):([0-5]\d):([0-5]\d|60) (?!$)(?:gmt|utc)?(?:([+-])([01]\d):?([0-5]\d))?$/;
const ASCTIME = /^[a-z]{3} ([a-z]{3}) {1,2}(\d\d?) (\S{8}) (\d{4})$/;

type DateMatch = [all: string, day: string, month: string, year: string, ...clock: ClockMatch];
type ClockMatch = [string, string, string, sign?: string, zoneHours?: string, zoneMinutes?: string];

/** An HTTP date as epoch ms. `now` settles the century of a two-digit year. */
export function parseHttpDate(text: string, now: number): number | undefined {
  const match = DAY_FIRST.exec(text.toLowerCase().replace(ASCTIME, 'day $2 $1 $4 $3 gmt'));
  if (!match) return undefined;
  const [, day, monthName, digits, hours, minutes, seconds, sign, zoneHours = 0, zoneMinutes = 0] =
    match as unknown as DateMatch;
  const month = MONTHS.indexOf(monthName);
  const latest = new Date(now).getUTCFullYear() + 50;
  const year = digits.length > 2 ? +digits : latest - ((latest - +digits) % 100);
  // There is no such month, or it has no such day.
  if (new Date(Date.UTC(year, month, +day)).getUTCMonth() !== month) return undefined;
  const east = sign === '-' ? -1 : 1;
  return Date.UTC(
    year,
    month,
    +day,
    +hours - east * +zoneHours,
    +minutes - east * +zoneMinutes,
    +seconds,
  );
}
