// Runs inside each runtime: makes calls with the built package, and says how each one ended.
import axios from 'axios';
import { installRetry, servicePolicy } from '../../dist/esm/index.js';

const POLICIES = { default: (policy) => policy, servicePolicy };

async function call({ policy, abortsOnRetry, abortsAfter, request }) {
  const api = axios.create({ proxy: false });
  const controller = new AbortController();
  const abort = () => controller.abort();
  const wait = abortsOnRetry ? 5000 : 1;
  const onRetry = () => abortsOnRetry && setTimeout(abort, 1);
  installRetry(api, POLICIES[policy]({ wait, onRetry }));
  // The server answers this URL once the call under test has reached it.
  if (abortsAfter) axios.get(abortsAfter, { proxy: false }).then(abort);

  const outcome = await api({ ...request, signal: controller.signal }).catch((error) => error);
  const { attempt, history, reason } = outcome.config?.retryState ?? {};
  const result =
    outcome instanceof Error ? (axios.isCancel(outcome) ? 'canceled' : 'error') : outcome.data;
  return { result, attempt, kind: history?.[0]?.kind, reason };
}

/** The outcomes of the named calls, which run one after another. */
export async function runCalls(calls) {
  const outcomes = {};
  for (const [name, options] of Object.entries(calls)) outcomes[name] = await call(options);
  return outcomes;
}
