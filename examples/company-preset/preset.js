// What a company would publish as a package of its own.
import { definePolicy, exponential, servicePolicy } from 'axios-retry-policy';

// A function, so that each service gets a budget and a breaker of its own.
export const companyPolicy = (service, overrides) =>
  definePolicy(
    servicePolicy({ wait: exponential({ initial: 20 }) }),
    { onGiveUp: ({ reason }) => console.log(`[company metrics] ${service} gave up: ${reason}`) },
    overrides,
  );
