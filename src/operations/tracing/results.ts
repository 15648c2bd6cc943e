import fs from 'node:fs';
import { resolve } from 'node:path';
import { decode } from '../../formats/encoding.js';
import { readJunit, type TestCase } from '../../formats/junit.js';
import { groupBy, memoize } from '../../model/collections.js';
import { explain, SudocodeError } from '../../model/errors.js';
import { LIMITS, megabytes } from '../../model/limits.js';
import type { Named } from '../../planning/requirements/test-names.js';
import { keyOfNamed, type Tests } from '../requirements/tests.js';

/** Null when no test that names the requirement has run. */
export type Result = 'passed' | 'failed' | null;

function readReport(cwd: string, name: string): TestCase[] {
  const refuse = (why: string, hint: string | null) => new SudocodeError('bad_report', `${name}: ${why}`, hint);
  const stats = fs.statSync(resolve(cwd, name), { throwIfNoEntry: false });
  if (!stats || stats.isDirectory())
    throw refuse(
      stats ? 'It is a folder.' : 'There is no such file.',
      'Run the tests with a junit reporter, and give its file.',
    );
  if (stats.size > LIMITS.reportBytes)
    throw refuse(`It is over ${megabytes(LIMITS.reportBytes)}.`, "Leave the tests' output out of it, or split it.");
  try {
    return readJunit(decode(fs.readFileSync(resolve(cwd, name))));
  } catch (error) {
    throw refuse(explain(error).message, explain(error).hint);
  }
}

export const readReports = (cwd: string, names: string[]) => names.flatMap((name) => readReport(cwd, name));

/** Runners name a file as a path, or as a module with dots. */
const asModule = (name: string) => `.${name.replace(/\.(py|[cm]?[jt]sx?)$/, '').replace(/[\\/]/g, '.')}`;

/** Answers how the tests of a requirement came out. A skipped test is no pass. */
export function resultsOf(cases: TestCase[], tests: Tests): (named: Named) => Result {
  const outcomes = groupBy(
    cases.flatMap(({ name, within, outcome }) =>
      [...within, name].flatMap((text) => tests.names.in(text)).map((named) => ({ key: keyOfNamed(named), outcome })),
    ),
    ({ key }) => key,
  );
  // A file that could not be loaded is reported as one failed case with the file's name.
  const failed = cases.filter(({ outcome }) => outcome === 'failed').map(({ name }) => asModule(name));
  const isBroken = memoize((path: string) => failed.some((name) => name.endsWith(asModule(path))));
  return (named) => {
    const all = new Set(outcomes.get(keyOfNamed(named))?.map(({ outcome }) => outcome));
    if (all.has('failed') || tests.of(named).some(({ path }) => isBroken(path))) return 'failed';
    return all.has('passed') ? 'passed' : null;
  };
}
