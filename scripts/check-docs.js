// Type-checks every TypeScript snippet in the manual against the built package, and checks that
// every link leads somewhere, from the installed package too, that code which names an example is
// in that example, and that every export has a doc comment.
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

// Inside the project, so that a snippet can import the package by its name.
const SCRATCH = '.snippets';
const MANIFEST = JSON.parse(readFileSync('package.json', 'utf8'));
/** The files and folders that are in the package. npm adds the first three by itself. */
const SHIPPED = ['LICENSE', 'README.md', 'package.json', ...MANIFEST.files];
const PAGES = ['CHANGELOG.md', 'CONTRIBUTING.md', 'README.md', 'contributing', 'docs'].flatMap(
  (entry) => (entry.endsWith('.md') ? entry : pagesIn(entry)),
);
/** What a snippet may use without introducing it. */
const GIVEN = `
  declare const api: import('axios').AxiosInstance;
  declare const installRetry: typeof import('axios-retry-policy').installRetry;
`;

function pagesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => path.join(folder, name));
}

/** A block names its `example` in a comment on its first line, which is not part of its `code`. */
function codeBlocks(page) {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(/^```(\w+)\n(?:\/\/ (examples\/\S+)\n)?([^]*?)^```/gm)].map(
    ({ 1: language, 2: example, 3: code, index }) => {
      const line = text.slice(0, index).split('\n').length;
      return { page, line, language, example, code };
    },
  );
}

function writeSnippet({ page, line, code }) {
  const file = path.join(SCRATCH, `${page.replaceAll(path.sep, '-')}.line${line}.ts`);
  writeFileSync(file, `${code}\nexport {};\n`);
  return file;
}

const isExcerpt = ({ example, code }) =>
  existsSync(example) && `\n${readFileSync(example, 'utf8')}`.includes(`\n${code}`);

/** CI runs the examples, so code that is taken from one is known to work. */
function excerptProblems(page) {
  const blocks = codeBlocks(page);
  const problems = blocks
    .filter((block) => block.example && !isExcerpt(block))
    .map(({ line, example }) => `${page}:${line}: this code is not in ${example}\n`);
  if (!isIn(path.join('docs', 'guides'), page)) return problems;

  // Nothing else would check a guide's JavaScript, and its first code is what readers copy.
  const unnamed = blocks
    .filter(({ language }) => language === 'js' || language === 'ts')
    .filter(({ language, example }, index) => !example && (language === 'js' || index === 0))
    .map(({ line }) => `${page}:${line}: this code must begin with "// examples/<its file>"\n`);
  return [...problems, ...unnamed];
}

const isIn = (entry, file) => (file + path.sep).startsWith(entry + path.sep);
const isShipped = (file) => SHIPPED.some((entry) => isIn(entry, file));

/** The anchors that GitHub gives to a page's headings. */
const anchorsOf = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

function linkProblems(page) {
  const links = readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g);
  return [...links].flatMap(([link, file, anchor]) => {
    const target = file ? path.join(path.dirname(page), file) : page;
    if (!existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))) {
      return `${page}: ${link.slice(1)} leads nowhere\n`;
    }
    if (isShipped(page) && !isShipped(target)) {
      return `${page}: ${link.slice(1)} is not in the installed package\n`;
    }
    return [];
  });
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
  const snippets = PAGES.flatMap(codeBlocks)
    .filter(({ language }) => language === 'ts')
    .map(writeSnippet);
  if (snippets.length === 0) throw new Error('found no snippets');
  const given = path.join(SCRATCH, 'given.d.ts');
  writeFileSync(given, GIVEN);
  const entries = Object.values(MANIFEST.exports).flatMap((target) => target.import?.types ?? []);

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
    ...PAGES.flatMap(linkProblems),
    ...PAGES.flatMap(excerptProblems),
    ...entries.flatMap((entry) => undocumentedExports(program, entry)),
  ];
  console.log(`${problems.join('')}${snippets.length} snippets, ${problems.length} problems`);
  if (problems.length > 0) process.exitCode = 1;
} finally {
  rmSync(SCRATCH, { recursive: true });
}
