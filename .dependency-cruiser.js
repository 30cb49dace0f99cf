// Imports in lib/ run one way, so that each folder can be read from the top down.
export default {
  forbidden: [
    { name: 'no-circle', severity: 'error', from: {}, to: { circular: true } },
    {
      // Bundlers swap only the index, so any other import would bring Node's code to a browser.
      name: 'node-only-through-its-index',
      severity: 'error',
      from: { pathNot: '^lib/axios/node/' },
      to: { path: '^lib/axios/node/(?!index)' },
    },
  ],
  options: {
    includeOnly: '^lib/',
    // Type imports count too.
    tsPreCompilationDeps: true,
  },
};
