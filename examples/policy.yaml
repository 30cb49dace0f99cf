retries: 4
statusForcelist: [429, 5xx]
deadline: 10s
attemptTimeout: 5s
wait:
  type: exponential
  initial: 20ms
  max: 1s
plugins:
  retryBudget: on
  circuitBreaker:
    openFor: 30s
