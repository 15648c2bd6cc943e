import { isUnfinished } from '../../model/kinds.js';
import { clip, someOf } from '../../model/wording.js';
import { unknownCitationsOf } from '../../planning/requirements/citations.js';
import { wordingOf } from '../../store/cache/wordings.js';
import { issuesImplementing } from '../lookup/family.js';
import { citationFaultsIn } from '../requirements/citation-faults.js';
import { Past } from '../requirements/past.js';
import { supersessions } from '../requirements/superseded.js';
import { Tests } from '../requirements/tests.js';
import { changedWords, tracedSpecs, traceOf } from '../requirements/trace.js';
import type { Examined, Finding } from './findings.js';

/** One finding for a spec, however many of its requirements changed. */
export function changedRequirements({ view, report, project }: Examined): Finding[] {
  const past = new Past(project);
  const replaced = supersessions(view);
  return tracedSpecs(view).flatMap((spec) => {
    if (issuesImplementing(view, spec.id).every(isUnfinished)) return [];
    const changed = traceOf(view, view.entity(spec)!, past, replaced).requirements.filter(
      ({ state }) => state === 'changed',
    );
    const hint = `\`sudocode spec trace ${spec.id}\` shows how. Accept it, or file a follow-up.`;
    return changed[0] ? report(spec, changed[0].line, 'changed_requirement', changedWords(spec.id, changed), hint) : [];
  });
}

export function faultyCitations({ view, report, project, live }: Examined): Finding[] {
  const faultsOf = citationFaultsIn(view, new Past(project));
  return live
    .filter(({ kind }) => kind === 'issue')
    .flatMap((issue) =>
      faultsOf(view.entity(issue)!).map(({ code, message, hint }) => report(issue, null, code, message, hint)),
    );
}

/** Tests that name a requirement which no spec has. A bare label counts only as a spec would write it, with its hyphen. */
export function testsOfNothing({ view, project, all }: Examined): Finding[] {
  const specs = new Map(all.filter(({ kind }) => kind === 'spec').map(({ id }) => [id, wordingOf(view, id)]));
  const tests = new Tests(project, view, specs);
  const unknownIn = unknownCitationsOf(specs);
  return tests.lines().flatMap(({ path, line, text }) => {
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
    if (!gone.length) return [];
    return {
      severity: 'warning',
      code: 'test_of_nothing',
      id: null,
      path: `../${path}`,
      line,
      message: `This test names ${someOf(gone)}, which is no requirement.`,
      hint: 'Correct the label, or remove the test if its requirement is gone.',
      fixable: false,
    };
  });
}
