import { decode } from '../../formats/encoding.js';
import { unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import type { View } from '../../store/cache/view.js';
import { readBytes } from '../../store/files/disk.js';
import type { Project } from '../project/project.js';
import { draftOf, type Span } from './draft.js';

/** Every place that names an entity. `unsaved` is the text of the open files, by path. */
export function usesOf(project: Project, view: View, id: string, unsaved: Map<string, string>) {
  const holders = [
    id,
    ...view.linksTo(id).map(({ source }) => source),
    ...view.children(id).map((child) => child.id),
    ...view.feedbackFromOthers(id).flatMap(({ from }) => from ?? []),
  ];
  const paths = new Set([...view.findAll(holders).flatMap(({ path }) => path ?? []), ...unsaved.keys()]);
  return [...paths].flatMap((path): { path: string; span: Span; isOwn: boolean }[] => {
    const text =
      unsaved.get(path) ?? unlessFailing(() => decode(readBytes(project.dir, path, LIMITS.markdownBytes)!)) ?? '';
    return draftOf(view, path, text)
      .ids.filter((use) => use.id === id)
      .map((span) => ({ path, span, isOwn: span.role === 'self' }));
  });
}
