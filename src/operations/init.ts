import { basename, join } from 'node:path';
import { registerDriver } from '../git/merge-driver-config.js';
import { explain } from '../model/errors.js';
import { FOLDER, isWorkspace, realFolder, refuseLinkedFolder } from '../store/layout.js';
import { addEmptySides, scaffold, stopIgnoringMarkdown } from '../store/scaffold.js';
import { addAttributes } from './merge-driver.js';
import { projectAt, type ProjectOptions } from './project.js';

export interface InitOptions {
  trackMarkdown?: boolean | undefined;
  mergeDriver?: boolean | undefined;
}

export async function init(options: ProjectOptions, { trackMarkdown = false, mergeDriver = true }: InitOptions = {}) {
  const folder = realFolder(options.cwd);
  const dir = refuseLinkedFolder(basename(folder) === FOLDER ? folder : join(folder, FOLDER));
  const created = !isWorkspace(dir);
  const changed = scaffold(dir);
  const project = projectAt(dir, { ...options, db: undefined });
  if (addAttributes(dir)) changed.push('.gitattributes');

  await project.store.write(({ view, draft }) => {
    changed.push(...addEmptySides(dir).filter((name) => !changed.includes(name)));
    // Markdown from sudocode 0.2 has no uuid and no feedback, and is about to become the truth.
    for (const summary of trackMarkdown ? view.list() : []) {
      const [file, ...others] = draft.files.filesOf(summary.kind, summary.id);
      if (file && !file.broken && !others.length) draft.writeMarkdown(view.entity(summary), file, { keepCopy: false });
    }
  });
  if (trackMarkdown && stopIgnoringMarkdown(dir)) changed.push('.gitignore');

  let driver = false;
  try {
    if (mergeDriver && project.repo) registerDriver(project.root, false);
    driver = mergeDriver && project.repo !== null;
  } catch (error) {
    project.warn({ message: explain(error).message, hint: 'Run `sudocode init-merge-driver` once git works here.' });
  }
  const markdown_ignored = project.repo?.ignores('issues') ?? false;
  return {
    success: true,
    path: dir,
    created,
    changed,
    git: project.repo !== null,
    merge_driver: driver,
    markdown_ignored,
  };
}
