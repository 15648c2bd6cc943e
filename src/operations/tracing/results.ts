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

/** The requirements that a case counts for. Its line in the tests says which one a label that has shifted means. */
function meaningsOf(tests: Tests): (each: TestCase) => Named[] {
  const byLabel = groupBy(tests.mentions(), ({ named }) => keyOfNamed(named));
  return ({ name, within, outcome }) =>
    [...within, name].flatMap((text) =>
      tests.names.in(text).flatMap((named) => {
        const all = byLabel.get(keyOfNamed(named))?.filter((each) => !each.named.isInDoubt) ?? [];
        if (named.isInDoubt || all.every(({ meant }) => meant === named.key)) return named;
        const own = all.filter((each) => each.text.includes(text));
        const keys = [...new Set((own.length ? own : all).map(({ meant }) => meant))];
        // In doubt, a failure counts for all, and a pass for none.
        return keys.length > 1 && outcome !== 'failed' ? [] : keys.flatMap((key) => (key ? { ...named, key } : []));
      }),
    );
}

/** Answers how the tests of a requirement came out, and whether one failed that may or may not be its own. A skipped test is no pass. */
export function resultsOf(cases: TestCase[], tests: Tests): (named: Named) => { result: Result; may_fail?: true } {
  const meantBy = meaningsOf(tests);
  const outcomes = groupBy(
    cases.flatMap((each) => meantBy(each).map((named) => ({ named, outcome: each.outcome }))),
    ({ named }) => keyOfNamed(named),
  );
  // A file that could not be loaded is reported as one failed case with the file's name.
  const failed = cases.filter(({ outcome }) => outcome === 'failed').map(({ name }) => asModule(name));
  const isBroken = memoize((path: string) => failed.some((name) => name.endsWith(asModule(path))));
  return (requirement) => {
    const all = outcomes.get(keyOfNamed(requirement)) ?? [];
    const certain = new Set(all.filter(({ named }) => !named.isInDoubt).map(({ outcome }) => outcome));
    if (certain.has('failed') || tests.of(requirement).some(({ path }) => isBroken(path))) return { result: 'failed' };
    const mayFail = all.some(({ outcome }) => outcome === 'failed');
    return { result: certain.has('passed') ? 'passed' : null, ...(mayFail && { may_fail: true }) };
  };
}
