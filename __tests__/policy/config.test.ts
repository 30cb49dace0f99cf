import { parsePolicy, policyFromEnv } from '../../lib/config/index.js';
import * as library from '../../lib/index.js';
import { failure, install, mocked, times } from '../support/helpers.js';

const { definePolicy, logRetries, rateLimitHeaders, servicePolicy } = library;

// Warnings have their own tests.
beforeEach(() => void jest.spyOn(console, 'warn').mockImplementation());

describe('parsePolicy', () => {
  test.each([null, undefined, '', '\ufeff\r\n'])(
    'an empty file, read as %j, is an empty policy',
    (data) => {
      expect(parsePolicy(data)).toEqual({});
    },
  );

  test('reads attemptTimeout, retryRefused and withoutPlugins', () => {
    expect(
      parsePolicy({
        attemptTimeout: '2s',
        retryRefused: '429, 401',
        withoutPlugins: 'circuit-breaker',
      }),
    ).toEqual({
      attemptTimeout: 2000,
      retryRefused: [429, 401],
      withoutPlugins: ['circuitBreaker'],
      plugins: [],
    });
  });

  test.each([
    [true, [true, 'true', 'Yes', 'ON', '1', 1]],
    [false, [false, 'false', 'No', 'OFF', '0', 0]],
  ])('the same words switch an option and a plugin to %s', (isOn, words) => {
    for (const word of words) {
      const policy = parsePolicy({ retryUnsent: word, plugins: { circuitBreaker: word } });
      expect([word, policy.retryUnsent, policy.plugins.length]).toEqual([word, isOn, Number(isOn)]);
    }
  });

  test.each([
    [{ idempotencyKey: { header: 'X-Request-Id:' } }, /idempotencyKey.header .*"X-Request-Id:"/],
    [{ idempotencyKey: 'X-Request-Id' }, /idempotencyKey must be true, false or an object/],
    [{ respectRetryAfter: 'always' }, /respectRetryAfter must be true, false or rateLimitHeaders/],
    [{ wait: [] }, /policy.wait must be a duration/],
    [{ plugins: { retryBudget: { key: 7 } } }, /retryBudget.key must be text; got 7/],
  ])('the error for %j suggests only what a file can hold', (data, message) => {
    expect(() => parsePolicy(data)).toThrow(message);
    expect(() => parsePolicy(data)).not.toThrow('function');
  });

  test('reads every plain option', () => {
    expect(
      parsePolicy({
        retries: 'infinite',
        statusForcelist: [409, '429', '5XX'],
        allowedMethods: ['get', 'Post'],
        errorKinds: ['connect'],
        wait: ['250ms', '1.5s', 7],
        respectRetryAfter: 'rateLimitHeaders',
        maxRetryAfter: '2m',
        deadline: '1h 30m',
        interceptors: 'once',
        idempotencyKey: { header: 'X-Key' },
        retryUnsent: true,
      }),
    ).toEqual({
      retries: Infinity,
      statusForcelist: [409, 429, '5xx'],
      allowedMethods: ['GET', 'POST'],
      errorKinds: ['connect'],
      wait: [250, 1500, 7],
      respectRetryAfter: rateLimitHeaders,
      maxRetryAfter: 120_000,
      deadline: 5_400_000,
      interceptors: 'once',
      idempotencyKey: { header: 'X-Key' },
      retryUnsent: true,
    });
  });

  test('forgives spelling and keys left empty', () => {
    expect(parsePolicy({ max_retry_after: ' 1 S ', Retries: '2', wait: null })).toEqual({
      maxRetryAfter: 1000,
      retries: 2,
    });
  });

  test.each([
    [{ type: 'fixed', delay: '1s', jitter: ['1s', '3s'] }, 3000],
    [{ type: 'exponential', initial: '1s', factor: '3', max: '1m', jitter: 'None' }, 9000],
    [{ Type: 'Linear', initial: 1, step: 2 }, 5],
    [{ type: 'fibonacci', initial: '1s' }, 2000],
    [{ type: 'uniform', min: '1s', max: '2s' }, 1500],
    ['exponential', 900],
  ])('the third wait of %j is %i', (wait, ms) => {
    expect(parsePolicy({ wait }).wait({ attempt: 3, random: () => 0.5 })).toBe(ms);
  });

  test.each([
    [['retryBudget', { type: 'circuit-breaker', consecutiveFailures: 1, openFor: '1m' }]],
    [{ retryBudget: null, rateLimit: false, circuitBreaker: { consecutiveFailures: '1' } }],
  ])('makes plugins from %j', async (plugins) => {
    const { api } = mocked([503]);
    const policy = parsePolicy({ plugins });
    install(api, policy);
    await failure(api.get('/'));
    expect([policy.plugins.length, (await failure(api.get('/'))).code]).toEqual([
      2,
      'ERR_CIRCUIT_OPEN',
    ]);
  });

  test.each([
    [[], /policy must be a plain object/],
    [Promise.resolve({}), /policy must be a plain object/],
    ['retries: 3', /policy must be a plain object, parsed from JSON or YAML/],
    [{ attemptTimeout: 0 }, /policy.attemptTimeout /],
    [{ retryRefused: '4xx' }, /policy.retryRefused /],
    [{ withoutPlugins: ['logRetries'] }, /policy.withoutPlugins .*"logRetries"/],
    [{ plugins: { circuitBreaker: 'maybe' } }, /circuitBreaker must be true, false or its options/],
    [{ retires: 1 }, /policy.retires is not an option/],
    [{ onRetry: 'log' }, /policy.onRetry is not an option/],
    [{ retries: 'three' }, /policy.retries .*got "three"/],
    [{ retries: 1, RETRIES: 2 }, /policy.RETRIES sets "retries" a second time/],
    [{ deadline: '1 000' }, /policy.deadline must be a duration/],
    [{ wait: [1, 'soon'] }, /policy.wait\[1\] /],
    [{ wait: { type: 'cubic' } }, /policy.wait.type must be one of/],
    [{ wait: { type: 'fixed' } }, /policy.wait.delay /],
    [{ wait: { type: 'linear', step: -1 } }, /policy.wait.step /],
    [{ plugins: ['constructor'] }, /policy.plugins\[0\] must be one of/],
    [{ plugins: [{ type: 'rateLimit' }] }, /policy.plugins\[0\].perSecond /],
    [{ plugins: { rateLimit: { limit: 5 } } }, /policy.plugins.rateLimit.window /],
    [{ plugins: { circuitBreaker: { openFor: 'x' } } }, /policy.plugins.circuitBreaker.openFor /],
  ])('refuses %j by its path', (data, message) => {
    expect(() => parsePolicy(data)).toThrow(message);
  });

  test.each([
    '{"__proto__":{"polluted":1}}',
    '{"constructor":{"prototype":{"polluted":1}}}',
    '{"wait":{"type":"fixed","delay":1,"__proto__":{"polluted":1}}}',
    '{"plugins":{"__proto__":{"polluted":1}}}',
  ])('refuses %s', (json) => {
    expect(() => parsePolicy(JSON.parse(json))).toThrow(/__proto__|constructor/);
    expect({}.polluted).toBeUndefined();
  });
});

describe('data can set every option that is not a function', () => {
  /** The options that an error for an unknown one lists. */
  function optionsKnownTo(create) {
    try {
      create({ unknown: 1 });
    } catch ({ message }) {
      return /(?:options:|expected) ([\w, ]+)/.exec(message)[1].split(', ').sort();
    }
  }
  const FUNCTIONS = /^(on[A-Z].*|before.*|retryIf.*|stopIf|fallback|body|clock)$/;
  const inCode = (create) => optionsKnownTo(create).filter((name) => !FUNCTIONS.test(name));

  test('of a policy', () => {
    expect(optionsKnownTo(parsePolicy)).toEqual(inCode(definePolicy));
  });

  test.each([
    'retryBudget',
    'circuitBreaker',
    'rateLimit',
    'adaptiveRateLimit',
    'concurrencyLimit',
    'sharedCooldown',
  ])('of %s', (name) => {
    const fromData = (options) => parsePolicy({ plugins: { [name]: options } });
    expect(optionsKnownTo(fromData)).toEqual(inCode(library[name]));
  });
});

describe('limits from data', () => {
  test('a quota lets its limit go at once, and the rest after the window', async () => {
    const { api, sent } = mocked([200]);
    const { clock } = install(
      api,
      policyFromEnv({ RETRY_PLUGINS: '{"rateLimit": {"limit": 3, "window": "1m"}}' }),
    );
    await times(3, () => api.get('/'));
    expect(clock.now()).toBe(0);
    await api.get('/');
    expect([sent.length, clock.now()]).toEqual([4, 60_000]);
  });

  test('adaptiveRateLimit paces its key after a 429', async () => {
    const { api } = mocked([429, 200]);
    const policy = parsePolicy({
      plugins: { adaptiveRateLimit: { key: 'api', minPerSecond: '7', maxWait: '1m' } },
    });
    install(api, { ...policy, retries: 0 });
    await failure(api.get('/'));
    expect(policy.plugins[0].rate('api')).toBe(7);
  });
});

describe("data laid over a preset's plugins", () => {
  const left = (layer) =>
    definePolicy(servicePolicy({ plugins: [logRetries()] }), layer).plugins.map(
      ({ protection = 'logger' }) => protection,
    );

  test.each([
    [{ plugins: { circuitBreaker: false } }, ['retryBudget', 'logger']],
    [{ plugins: { circuit_breaker: 'off', logRetries: 'off' } }, ['retryBudget', 'logger']],
    [
      { plugins: ['sharedCooldown', { retryBudget: 'no' }] },
      ['circuitBreaker', 'logger', 'sharedCooldown'],
    ],
    [{ plugins: { circuitBreaker: 'off' }, withoutPlugins: 'retryBudget' }, ['logger']],
    [{ plugins: ['retryBudget'], withoutPlugins: 'all' }, ['logger', 'retryBudget']],
    [{ plugins: 'none' }, ['logger']],
    [{ plugins: false }, ['logger']],
    [{ plugins: [], withoutPlugins: 'none' }, ['retryBudget', 'circuitBreaker', 'logger']],
  ])('%j leaves %j', (data, names) => {
    expect(left(parsePolicy(data))).toEqual(names);
  });

  test('RETRY_PLUGINS=none lets calls through that the breaker would refuse', async () => {
    const { api, sent } = mocked([503]);
    install(
      api,
      definePolicy(servicePolicy({ retries: 0 }), policyFromEnv({ RETRY_PLUGINS: 'none' })),
    );
    for (let call = 0; call < 30; call++) await failure(api.get('/'));
    expect(sent).toHaveLength(30);
  });
});

describe('policyFromEnv', () => {
  test.each([
    [{ RETRY_RETRIES: ' 5\r', PATH: '/bin', RETRY_DEADLINE: '' }, { retries: 5 }],
    [{ retry_retries: 'Infinite' }, { retries: Infinity }],
    [{ RETRY_STATUS_FORCELIST: '429, 5XX,\r' }, { statusForcelist: [429, '5xx'] }],
    [{ RETRY_ALLOWED_METHODS: 'get put' }, { allowedMethods: ['GET', 'PUT'] }],
    [{ RETRY_ALLOWED_METHODS: 'ALL' }, { allowedMethods: 'all' }],
    [{ RETRY_ERROR_KINDS: 'none' }, { errorKinds: [] }],
    [
      { RETRY_ATTEMPT_TIMEOUT: '5s', RETRY_RETRY_REFUSED: '429' },
      { attemptTimeout: 5000, retryRefused: [429] },
    ],
    [{ RETRY_IDEMPOTENCY_KEY: ' {"header": "X-Key"}\r' }, { idempotencyKey: { header: 'X-Key' } }],
    [{ RETRY_WAIT: '[100, "1s"]' }, { wait: [100, 1000] }],
    [{ RETRY_WAIT: '1.5S,' }, { wait: 1500 }],
    [{ RETRY_WAIT: '1s,2s' }, { wait: [1000, 2000] }],
    [{ RETRY_WAIT: '100,200,400' }, { wait: [100, 200, 400] }],
    [
      { RETRY_RETRY_UNSENT: 'Yes', RETRY_IDEMPOTENCY_KEY: '0' },
      { retryUnsent: true, idempotencyKey: false },
    ],
  ])('%j', (env, policy) => {
    expect(policyFromEnv(env)).toEqual(policy);
  });

  test('takes another prefix, or none', () => {
    expect(policyFromEnv({ APP_RETRIES: '1', RETRY_RETRIES: '2' }, 'APP_')).toEqual({ retries: 1 });
    expect(policyFromEnv({ RETRIES: '1', PATH: '/bin' }, '')).toEqual({ retries: 1 });
  });

  test.each([
    ['RETRY_RETRIES', '0x10'],
    ['RETRY_RETRIES', '-1'],
    ['RETRY_WAIT', '1,5s'],
    ['RETRY_WAIT', '1s 2s 4s'],
    ['RETRY_DEADLINE', '30.000'],
    ['RETRY_ALLOWED_METHODS', 'any'],
    ['RETRY_WAIT', '1,500'],
    ['RETRY_STATUS_FORCELIST', '500-504'],
    ['RETRY_ALLOWED_METHODS', "'GET'"],
    ['RETRY_RETRY_UNSENT', 'maybe'],
    ['RETRY_PLUGINS', '{rateLimit: 5}'],
    ['RETRY_RETIRES', '3'],
  ])('%s=%s is refused by name', (name, value) => {
    expect(() => policyFromEnv({ [name]: value })).toThrow(name);
  });
});
