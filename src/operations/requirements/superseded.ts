import { addTo } from '../../model/collections.js';
import { unlessRefused } from '../../model/errors.js';
import { readList } from '../../model/values.js';
import { isNamedBy } from '../../planning/requirements/labels.js';
import type { Requirement } from '../../planning/requirements/read.js';
import { View } from '../../store/cache/view.js';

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
  superseded.find(({ label }) => label === null || [key, parent ?? ''].some((each) => isNamedBy(label, each)))?.by ??
  null;
