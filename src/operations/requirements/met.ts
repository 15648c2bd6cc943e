import { addTo } from '../../model/collections.js';
import type { Entity } from '../../model/entity.js';
import { unlessRefused } from '../../model/errors.js';
import { readList } from '../../model/values.js';
import { keyOf, requirementsOf, type Requirement } from '../../planning/requirements.js';
import { metText, printsFor } from '../../planning/trace.js';
import { View } from '../../store/cache/view.js';
import { specsImplementedBy } from '../lookup/family.js';

// What closing an issue records of its specs, and which requirements are superseded. None of it asks git.

/** The value of `met:` for an issue that is finished now. `bodies` are the specs of the checkout that did the work. */
export function metBy(view: View, issue: Entity, bodies?: Map<string, string>): string | null {
  const bySpec = specsImplementedBy(view, issue).map((spec) => {
    const body = bodies?.get(spec.id) ?? view.entity(spec)!.content;
    return [spec.id, printsFor(issue, requirementsOf(body))] as const;
  });
  return metText(new Map(bySpec)) || null;
}

export interface Superseded {
  /** Null for the whole spec. */
  label: string | null;
  by: string;
}

/** By spec, what approved and completed specs list under `supersedes:`. */
export function supersessions(view: View): Map<string, Superseded[]> {
  const found = new Map<string, Superseded[]>();
  for (const [by, value] of view.extraOf('spec', 'supersedes')) {
    const { status } = view.find(by, 'spec')!;
    for (const entry of status === 'approved' || status === 'completed'
      ? (unlessRefused(() => readList(value)) ?? [])
      : []) {
      const [id, ...label] = entry.replace(/\[\[|\]\]/g, '').split('#');
      if (id !== by) addTo(found, id!.trim(), { label: label.join('#').trim() || null, by });
    }
  }
  return found;
}

/** The spec that replaces a requirement, or one that it is nested in. */
export const supersederOf = (superseded: Superseded[], { key, parent }: Pick<Requirement, 'key' | 'parent'>) =>
  superseded.find(({ label }) => label === null || [key, parent].includes(keyOf(label)))?.by ?? null;
