import { isUnfinished } from '../../model/kinds.js';
import { clip, someOf } from '../../model/wording.js';
import { unknownCitationsOf } from '../../planning/requirements/citations.js';
import { wordingOf } from '../../store/cache/wordings.js';
import { issuesImplementing } from '../lookup/family.js';
import { citationFaultsIn } from '../requirements/citation-faults.js';
import { Tests, type TestPlace } from '../requirements/tests.js';
import { changedWords, tracedSpecs, traceOf } from '../requirements/trace.js';
import type { Examined, Finding } from './findings.js';

/** One finding for a spec, however many of its requirements changed. */
export function changedRequirements({ view, report, past, replaced }: Examined): Finding[] {
  return tracedSpecs(view).flatMap((spec) => {
    if (issuesImplementing(view, spec.id).every(isUnfinished)) return [];
    const changed = traceOf(view, view.entity(spec)!, past, replaced).requirements.filter(
      ({ state }) => state === 'changed',
    );
    const hint = `\`sudocode spec trace ${spec.id}\` shows how. Accept it, or file a follow-up.`;
    return changed[0] ? report(spec, changed[0].line, 'changed_requirement', changedWords(spec.id, changed), hint) : [];
  });
}

export function faultyCitations({ view, report, past, live }: Examined): Finding[] {
  const faultsOf = citationFaultsIn(view, past);
  return live
    .filter(({ kind }) => kind === 'issue')
    .flatMap((issue) =>
      faultsOf(view.entity(issue)!).map(({ code, message, hint }) => report(issue, null, code, message, hint)),
    );
}

const aboutTest = ({ path, line }: TestPlace, message: string): Finding => ({
  severity: 'warning',
  code: 'test_of_nothing',
  id: null,
  path: `../${path}`,
  line,
  message,
  hint: 'Correct the label, or remove the test if its requirement is gone.',
  fixable: false,
});

/** Tests whose label has gone to another requirement, or been given up, since they were committed. */
function shiftedTests({ project, view, past, replaced }: Examined): Finding[] {
  const traces = tracedSpecs(view)
    .filter(({ id }) => wordingOf(view, id).isLabelled)
    .map((spec) => traceOf(view, view.entity(spec)!, past, replaced));
  const wordings = new Map(traces.map(({ work }) => [work.id, work.today]));
  return new Tests(project, view, wordings, { traces, past }).mentions().flatMap(({ named, meant, ...place }) => {
    if (named.isInDoubt || meant === named.key) return [];
    const now = wordings.get(named.spec)!.items.find(({ key }) => key === meant)?.label;
    return aboutTest(place, `This test names ${named.key} of ${named.spec}, which is ${now ? `now ${now}` : 'gone'}.`);
  });
}

/** Tests that name a requirement which no spec has. A bare label counts only as a spec would write it, with its hyphen. */
export function testsOfNothing(examined: Examined): Finding[] {
  const { view, project, all } = examined;
  const specs = new Map(all.filter(({ kind }) => kind === 'spec').map(({ id }) => [id, wordingOf(view, id)]));
  const tests = new Tests(project, view, specs);
  const unknownIn = unknownCitationsOf(specs);
  const shifted = tests.lines().length ? shiftedTests(examined) : [];
  const isShifted = new Set(shifted.map(({ path, line }) => `${path}:${line}`));
  const unknown = tests.lines().flatMap(({ path, line, text }): Finding | [] => {
    if (isShifted.has(`../${path}:${line}`)) return [];
    const labels = unknownIn({ title: '', content: text, tags: [] }).filter(
      (each) => each.spec ?? /-|^\d/.test(each.text),
    );
    const names = [...text.matchAll(/([\w-]+)#(\p{L}[\p{L} _-]*)/gu)].filter(
      ([, id]) => specs.has(id!) && !labels.length && !tests.names.in(text).length,
    );
    const gone = [
      ...labels.map(({ spec, text }) => (spec ? `${spec}#${text}` : text)),
      ...names.map(([name]) => clip(name.trim(), 60)),
    ];
    return gone.length ? aboutTest({ path, line }, `This test names ${someOf(gone)}, which is no requirement.`) : [];
  });
  return [...shifted, ...unknown];
}
