// A server's rate limit: `rates` lists [from ms, requests a second], and `kind` is how it counts.

const COUNTERS = {
  /** A token bucket that starts full and holds one second's requests. */
  bucket() {
    let tokens = Infinity;
    let last = 0;
    return (at, rate) => {
      tokens = Math.min(rate, tokens + ((at - last) * rate) / 1000);
      last = at;
      if (tokens < 1) return false;
      tokens -= 1;
      return true;
    };
  },

  /** Fixed windows of one second. */
  windows() {
    const counts = [];
    return (at, rate) => {
      const second = Math.floor(at / 1000);
      counts[second] = (counts[second] ?? 0) + 1;
      return counts[second] <= rate;
    };
  },
};

/** Returns a function that says whether a request at `at` ms is allowed, and counts it. */
export function limiter({ kind, rates }) {
  const count = COUNTERS[kind]();
  return (at) => count(at, rates.findLast(([from]) => from <= at)[1]);
}

/** The seconds in which a client that knew the limit would get `calls` through. */
export function idealSeconds(limit, calls) {
  const isAllowed = limiter(limit);
  let at = 0;
  for (let served = 0; served < calls;) {
    if (isAllowed(at)) served += 1;
    else at += 1;
  }
  return at / 1000;
}
