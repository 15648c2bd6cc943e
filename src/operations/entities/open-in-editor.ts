import { join } from 'node:path';
import { runEditor } from '../../agents/editor.js';
import { changedFields } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import type { Kind } from '../../model/kinds.js';
import { place } from '../../model/wording.js';
import type { Project } from '../project/project.js';
import { resolveId } from '../lookup/resolve-id.js';
import { programSetting } from '../project/settings.js';

function editorOf(project: Project, hasTerminal: boolean): string {
  const { env } = project;
  const command =
    (programSetting(project, 'editor') as string | undefined) ||
    env.VISUAL ||
    env.EDITOR ||
    (hasTerminal && (process.platform === 'win32' ? 'notepad' : 'vi'));
  if (!command)
    throw new SudocodeError(
      'editor',
      'No editor is set.',
      'Set $EDITOR, or run `sudocode config set editor "code --wait"`.',
    );
  return command;
}

/** Opens a file of the workspace, at a line if the editor can. */
export const editFile = (project: Project, path: string, line: number | null, hasTerminal = true) =>
  runEditor(editorOf(project, hasTerminal), join(project.dir, path), project.env, line ?? undefined);

/** Opens an entity's markdown in the user's editor, and reports what changed once that ends. */
export async function edit(project: Project, typed: string, kind: Kind | undefined, hasTerminal: boolean) {
  const { store } = project;
  const locate = () =>
    store.read((view) => ({
      summary: resolveId(view, typed, kind),
      entity: view.entity(resolveId(view, typed, kind))!,
    }));
  let before = await locate();
  if (!before.summary.path) before = await store.write(() => {}).then(locate);
  const { id, path } = before.summary;
  editFile(project, path!, null, hasTerminal);
  return store.read((view) => {
    const problem = view.problems().find((each) => each.path === path);
    if (problem)
      throw new SudocodeError(
        'unreadable',
        `${place(problem.path, problem.line)}: ${problem.message}`,
        `Your text is saved. ${problem.hint ?? ''}`,
      );
    const after = view.entity(before.summary);
    return { id, file_path: path, changed: after ? changedFields(before.entity, after) : ['id'] };
  });
}
