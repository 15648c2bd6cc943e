import fs from 'node:fs';
import { sep } from 'node:path';
import { isEntityPath } from '../../formats/file-names.js';
import type { Entity, Ref } from '../../model/entity.js';
import { unlessFailing, unlessRefused } from '../../model/errors.js';
import { jsonlPath, RULES } from '../../model/kinds.js';
import { LIMITS } from '../../model/limits.js';
import { inside, readInside } from '../files/disk.js';
import { Sources } from '../files/sources.js';
import { LinesById, readMarkdownVersion } from './compare.js';

/** An entity as the files of a checkout have it, and the file that says so. It leaves that checkout's cache and JSONL alone. */
export function entityInCheckout(dir: string, { kind, id }: Ref): { entity: Entity; path: string } | null {
  const { folder } = RULES[kind];
  const names = unlessFailing(() => fs.readdirSync(inside(dir, folder), { recursive: true, encoding: 'utf8' })) ?? [];
  const paths = names.map((name) => `${folder}/${name.replaceAll(sep, '/')}`).filter(isEntityPath);
  // A file is usually named after its id, so the others are seldom read.
  const isNamed = (path: string) => Number(path.includes(id));
  for (const path of paths.sort((a, b) => isNamed(b) - isNamed(a))) {
    const bytes = unlessRefused(() => readInside(dir, path, LIMITS.markdownBytes));
    const entity = bytes && readMarkdownVersion({ path, dir }, bytes)?.entity;
    if (entity?.id === id) return { entity, path };
  }
  const path = jsonlPath(kind);
  const line = unlessRefused(() => new LinesById({ path, dir }, new Sources(dir).jsonl(kind)).read(id));
  return line && { entity: line.entity, path };
}
