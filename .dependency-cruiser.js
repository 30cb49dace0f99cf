// Imports in lib/ run one way, so that each folder can be read from the top down.
export default {
  forbidden: [{ name: 'no-circle', severity: 'error', from: {}, to: { circular: true } }],
  options: {
    includeOnly: '^lib/',
    // Type imports count too.
    tsPreCompilationDeps: true,
  },
};
