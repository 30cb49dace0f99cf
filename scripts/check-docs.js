// Type-checks every TypeScript snippet in the manual against the built package, and checks that
// every link leads somewhere and every export has a doc comment.
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

// Inside the project, so that a snippet can import the package by its name.
const SCRATCH = '.snippets';
const PAGES = [
  'CHANGELOG.md',
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
/** What a snippet may use without introducing it. */
const GIVEN = `
  declare const api: import('axios').AxiosInstance;
  declare const installRetry: typeof import('axios-retry-policy').installRetry;
`;

function writeSnippets(page) {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(/^```ts\n([^]*?)^```/gm)].map(({ 1: code, index }) => {
    const line = text.slice(0, index).split('\n').length;
    const file = path.join(SCRATCH, `${path.basename(page)}.line${line}.ts`);
    writeFileSync(file, `${code}\nexport {};\n`);
    return file;
  });
}

/** The anchors that GitHub gives to a page's headings. */
const anchorsOf = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

function brokenLinks(page) {
  return [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
    .filter(([, file, anchor]) => {
      const target = file ? path.join(path.dirname(page), file) : page;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    })
    .map(([link]) => `${page}: ${link.slice(1)} leads nowhere\n`);
}

function undocumentedExports(program, entry) {
  const checker = program.getTypeChecker();
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
    .map((symbol) =>
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    )
    .filter((symbol) => symbol.getDocumentationComment(checker).length === 0)
    .map(({ name }) => `${entry}: ${name} has no doc comment\n`);
}

mkdirSync(SCRATCH, { recursive: true });
try {
  const snippets = PAGES.flatMap(writeSnippets);
  if (snippets.length === 0) throw new Error('found no snippets');
  const given = path.join(SCRATCH, 'given.d.ts');
  writeFileSync(given, GIVEN);
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const entries = Object.values(exports).flatMap((target) => target.import?.types ?? []);

  const options = {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    types: ['node'],
  };
  const program = ts.createProgram([...snippets, given, ...entries], options);
  const host = ts.createCompilerHost(options);
  const problems = [
    ...ts.getPreEmitDiagnostics(program).map((problem) => ts.formatDiagnostic(problem, host)),
    ...PAGES.flatMap(brokenLinks),
    ...entries.flatMap((entry) => undocumentedExports(program, entry)),
  ];
  console.log(`${problems.join('')}${snippets.length} snippets, ${problems.length} problems`);
  if (problems.length > 0) process.exitCode = 1;
} finally {
  rmSync(SCRATCH, { recursive: true });
}
