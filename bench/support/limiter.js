// A server's rate limit: `rates` lists [from ms, requests a second], and `kind` is how it counts.
// Each counter returns 0 if it accepts a request, and otherwise the ms until it would.

const COUNTERS = {
  /** A token bucket that starts full. It holds `burst` requests, or else those of one second. */
  bucket({ burst }) {
    let tokens = Infinity;
    let last = 0;
    return (at, rate) => {
      tokens = Math.min(burst ?? rate, tokens + ((at - last) * rate) / 1000);
      last = at;
      if (tokens < 1) return ((1 - tokens) * 1000) / rate;
      tokens -= 1;
      return 0;
    };
  },

  /** Fixed windows of one second. */
  windows() {
    const counts = [];
    return (at, rate) => {
      const second = Math.floor(at / 1000);
      counts[second] = (counts[second] ?? 0) + 1;
      return counts[second] <= rate ? 0 : (second + 1) * 1000 - at;
    };
  },
};

/** Returns a function that counts a request at `at` ms, and gives the ms by which it is too early. */
export function limiter(limit) {
  const count = COUNTERS[limit.kind](limit);
  return (at) => count(at, limit.rates.findLast(([from]) => from <= at)[1]);
}

/** The seconds in which a client that knew the limit would get `calls` through. */
export function idealSeconds(limit, calls) {
  const waitAt = limiter(limit);
  let at = 0;
  for (let served = 0; served < calls;) {
    if (waitAt(at) === 0) served += 1;
    else at += 1;
  }
  return at / 1000;
}
