import { memoize } from '../../model/collections.js';
import type { Entity } from '../../model/entity.js';
import { isUnfinished } from '../../model/kinds.js';
import { someOf } from '../../model/wording.js';
import { citedBy, printOfCitations, unknownCitationsOf } from '../../planning/requirements/citations.js';
import { isNamedBy } from '../../planning/requirements/labels.js';
import { readMet } from '../../planning/requirements/record.js';
import type { View } from '../../store/cache/view.js';
import { wordingOf } from '../../store/cache/wordings.js';
import { keepWording, noteWordingCited } from '../../store/local/kept-wordings.js';
import { specsImplementedBy } from '../lookup/family.js';
import type { Project } from '../project/project.js';
import type { Past } from './past.js';
import { shiftWords, SpecWork } from './spec-work.js';

export interface CitationFault {
  code: 'shifted_citation' | 'unknown_citation';
  message: string;
  hint: string;
}

/** Answers what is amiss with an issue's citations. Labels can shift only under one that `isOpen`, and only `past` shows that. */
export function citationFaultsIn(view: View, past: Past | null) {
  const workOn = memoize((id: string) => new SpecWork(id, wordingOf(view, id), past));
  const unknownIn = memoize((ids: string) =>
    unknownCitationsOf(new Map(ids.split('\n').map((id) => [id, workOn(id).today]))),
  );
  return (issue: Entity, isOpen = isUnfinished(issue)): CitationFault[] => {
    const ids = specsImplementedBy(view, issue).map(({ id }) => id);
    if (!ids.length) return [];
    const shifted = (isOpen ? ids : [])
      .map((id) => ({ id, shifts: workOn(id).cited(issue).shifts }))
      .filter(({ shifts }) => shifts.length);
    // What was there when the work met it, or when it was cited, is no mistake of the issue's.
    const met = [...readMet(issue.extra.met).values()].flat().filter(({ is }) => is !== 'context');
    const wasThere = (text: string) =>
      met.some(({ key }) => isNamedBy(text, key)) ||
      shifted.some(({ shifts }) => shifts.some(({ was }) => was === text));
    const unknown = unknownIn(ids.join('\n'))(issue)
      .map(({ text }) => text)
      .filter((text) => !wasThere(text));
    const faults = shifted.map(({ id, shifts }): CitationFault => ({
      code: 'shifted_citation',
      message: shiftWords(issue.id, id, shifts),
      hint: 'It counts for the requirements that it meant. Correct its labels to say so, in its title, body and tags.',
    }));
    if (!unknown.length) return faults;
    const message = `${issue.id} cites ${someOf(unknown)}, which ${ids.length > 1 ? 'none of its specs has' : `${ids[0]} does not have`}.`;
    return [
      ...faults,
      { code: 'unknown_citation', message, hint: `\`sudocode spec trace ${ids[0]}\` lists the labels.` },
    ];
  };
}

/** Notes which words the labels of a new issue refer to. */
export function noteCitations(project: Project, view: View, issue: Entity): void {
  for (const summary of specsImplementedBy(view, issue)) {
    const { id } = summary;
    const wording = wordingOf(view, id);
    if (!citedBy(issue, id, wording).length) continue;
    keepWording(project, id, wording.prints[0]!, view.entity(summary)!.content);
    noteWordingCited(project, id, issue.id, printOfCitations(issue), wording.prints[0]!);
  }
}
