const project = (displayName, folders, axios = 'axios') => ({
  displayName,
  testMatch: folders.map((folder) => `<rootDir>/__tests__/${folder}/*.test.ts`),
  modulePathIgnorePatterns: ['<rootDir>/dist'],
  moduleNameMapper: {
    '^(\\.{1,2}/.*)\\.js$': '$1',
    ...(axios !== 'axios' && { '^axios$': axios }),
  },
  restoreMocks: true,
  // Reading a global is slow inside Jest's sandbox, and axios reads these for every option.
  sandboxInjectedGlobals: ['Object', 'Array', 'Symbol', 'Reflect', 'Math', 'String', 'Number'],
  transform: {
    '\\.ts$': [
      'ts-jest',
      {
        tsconfig: {
          target: 'es2022',
          module: 'commonjs',
          moduleResolution: 'bundler',
          isolatedModules: true,
          rootDir: '.',
        },
      },
    ],
  },
});

// Far from UTC, and not by whole hours, so that a date read as local time shows.
process.env.TZ = 'Asia/Kathmandu';

export default {
  testTimeout: 30_000,
  projects: [
    project('axios-latest', ['requests', 'plugins', 'download', 'policy', 'ecosystem', 'programs']),
    project('axios-1.6', ['requests', 'plugins', 'download'], 'axios-1.6'),
    project('axios-0.35', ['requests', 'plugins', 'download'], 'axios-0.35'),
    project('axios-0.27', ['requests', 'plugins', 'download'], 'axios-0.27'),
    project('browser', ['browser']),
    project('redis', ['redis']),
    project('nginx', ['nginx']),
    project('runtimes', ['runtimes']),
  ],
};
