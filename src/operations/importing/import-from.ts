import { join } from 'node:path';
import { readBacklog } from '../../importers/backlog.js';
import { readBeads } from '../../importers/beads.js';
import { readBeans } from '../../importers/beans.js';
import { readDocuments } from '../../importers/documents.js';
import { readKiro, readOpenSpec, readSpecKit } from '../../importers/features.js';
import { Harvest, type Files } from '../../importers/harvest.js';
import { readTaskMaster } from '../../importers/taskmaster.js';
import type { Tool } from '../../importers/tools.js';
import type { Entity } from '../../model/entity.js';
import { SudocodeError, unlessFailing } from '../../model/errors.js';
import { writeOrPreview } from '../../store/policy.js';
import { Store } from '../../store/store.js';
import type { Project } from '../project/project.js';
import { fileOf, identify, placesIn } from './identify.js';
import { sourceFiles, textOf } from './source-files.js';
import { untakenPackages, untakenTasks } from './untaken.js';
import { writeItems } from './write-items.js';

const READERS: Record<Tool, (harvest: Harvest, files: Files) => void> = {
  beads: readBeads,
  backlog: readBacklog,
  beans: readBeans,
  taskmaster: readTaskMaster,
  'spec-kit': readSpecKit,
  kiro: readKiro,
  openspec: readOpenSpec,
  markdown: readDocuments,
};

interface ImportOptions {
  /** A path, or the bytes of the one file. */
  source?: string | Buffer | undefined;
  dryRun?: boolean | undefined;
  /** From 0 to 1. */
  onProgress?: (share: number) => void;
}

/** Brings in another tool's work: all that can be read, or nothing. */
export async function importFrom(project: Project, tool: Tool, { source, dryRun = false, onProgress }: ImportOptions) {
  const harvest = new Harvest(tool);
  const { files, place, top } = Buffer.isBuffer(source)
    ? { files: new Map([['stdin', textOf(source)]]), place: '', top: 'stdin' }
    : sourceFiles(harvest, tool, project.root, source);
  READERS[tool](harvest, files);
  const [items, { mapped, leftOut, unreadable }] = [harvest.distinctItems(), harvest];
  if (!items.length && unreadable[0])
    throw new SudocodeError(
      'unreadable',
      `${unreadable[0].where}: ${unreadable[0].reason}`,
      `Is it a file of ${tool}? Nothing was imported.`,
    );

  // Each item is one step to plan, and one to write.
  let steps = 0;
  const step = () => onProgress?.(Math.min(1, ++steps / (2 * items.length)));
  const { options } = project.store;
  const store = new Store({ ...options, beforeWrite: (path) => (step(), options.beforeWrite?.(path)) });
  const { renamed, ...counts } = await store.session({ policy: writeOrPreview(dryRun) }, ({ transaction, view }) => {
    // Plain markdown has no home, so an import is about one folder of it only.
    const isOfSource = (entity: Entity) =>
      tool !== 'markdown' || top === '.' || `${fileOf(entity)}/`.startsWith(`${top}/`);
    const isInUse = (other: string) =>
      unlessFailing(() =>
        sourceFiles(new Harvest(tool), tool, project.root, other ? join(project.root, other) : undefined),
      ) !== null;
    const found = identify(view, { tool, place, isOfSource, isInUse }, items);
    const written = writeItems(transaction, tool, found.items, step);
    return {
      ...written,
      renamed: found.renamed,
      // What could not be read has not gone.
      gone: unreadable.length ? [] : found.gone.map(({ id, title }) => ({ id, title })),
      untaken: [
        ...untakenTasks(view, found.items),
        ...untakenPackages(project.root, tool, placesIn(view, tool).add(place)),
      ],
    };
  });
  for (const { from, to } of renamed) harvest.map('id in use', from, to);
  return {
    from: tool,
    dry_run: dryRun,
    ...counts,
    mapped: [...mapped].map(([what, count]) => ({ what, count })),
    left_out: leftOut,
    unreadable,
  };
}
