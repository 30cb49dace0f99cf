// A correct example prints no warning. Importing this file checks that after each test.
import { outputOf } from './programs.js';

let printed = [];

beforeEach(() => {
  printed = [];
  for (const method of ['warn', 'error']) {
    jest.spyOn(console, method).mockImplementation((message) => printed.push(String(message)));
  }
});
afterEach(() => expect(printed).toEqual([]));

/** For a test of a mistake: the warnings so far, which then do not fail it. */
export const takeWarnings = () => printed.splice(0);

/** Runs a program on the built package, and returns what it printed. Its stderr counts as a warning. */
export async function runQuietProgram(file) {
  const { stdout, stderr } = await outputOf(file);
  if (stderr) printed.push(stderr);
  return stdout;
}
