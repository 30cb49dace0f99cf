/**
 * Makes a plugin that only watches. It gives `onRecord` a record for each call, and keeps it up to
 * date: `{ name, steps: [{ kind, label, from, to }], outcome, error }`. The step under way has no
 * `to`.
 */
export function recordCalls(onRecord) {
  const records = new WeakMap();
  /** By name, the records of queries that have not reached axios yet. */
  const paused = new Map();

  function endStep(call, changes) {
    const step = records.get(call).steps.at(-1);
    if (step) Object.assign(step, { to: performance.now() }, changes);
  }

  function beginStep(call, kind, label = '') {
    endStep(call);
    records.get(call).steps.push({ kind, label, from: performance.now() });
  }

  function finish(call, outcome, error) {
    endStep(call);
    const record = records.get(call);
    Object.assign(record, { outcome, error });
    // This 401 was final, so the call never waited for a token.
    if (outcome === 'not-retryable' && record.steps.at(-1)?.kind === 'token') record.steps.pop();
  }

  function showPaused(name) {
    const step = { kind: 'paused', label: 'offline', from: performance.now() };
    paused.set(name, { name, steps: [step] });
    onRecord(paused.get(name));
  }

  const plugin = {
    onCall({ config }, call) {
      const name = `${config.method.toUpperCase()} ${config.url}`;
      records.set(call, paused.get(name) ?? { name, steps: [] });
      if (!navigator.onLine) beginStep(call, 'offline', 'offline');
      if (!paused.delete(name)) onRecord(records.get(call));
    },
    onAttempt: (_, call) => beginStep(call, 'sending'),
    // A permit is told how its attempt ended.
    admit: (_, call) => ({
      release(end) {
        if (!end) return;
        endStep(call, { kind: end.kind ? 'failure' : 'success', label: end.status ?? end.kind });
        if (end.status === 401) beginStep(call, 'token', 'token');
      },
    }),
    onRetry({ response, delay }, call) {
      if (!navigator.onLine) beginStep(call, 'offline', 'offline');
      else if (response?.status !== 401) beginStep(call, 'wait', `${Math.round(delay)} ms`);
    },
    onSuccess: (_, call) => finish(call, 'success'),
    onGiveUp: ({ reason, error }, call) => finish(call, reason, error),
  };
  return { plugin, showPaused };
}
