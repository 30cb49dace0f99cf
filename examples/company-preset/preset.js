// What a company would publish as a package of its own.
import { definePolicy, exponential, servicePolicy } from 'axios-retry-policy';
import { policyFromEnv } from 'axios-retry-policy/config';

// A function, so that each service gets a budget and a breaker of its own.
export const companyPolicy = (service, overrides, env = process.env) =>
  definePolicy(
    servicePolicy({ wait: exponential({ initial: 20 }) }),
    { onGiveUp: ({ reason }) => console.log(`[company metrics] ${service} gave up: ${reason}`) },
    overrides,
    // An unknown variable with the prefix throws, and a service may have a RETRY_DELAY of its own.
    policyFromEnv(env, 'ACME_RETRY_'),
  );
