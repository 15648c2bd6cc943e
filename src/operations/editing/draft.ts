import { splitLines } from '../../formats/encoding.js';
import { fieldOfKey, linkTypeOfKey } from '../../formats/fields.js';
import { readMarkdown } from '../../formats/markdown.js';
import { blankEntity, normalBody, type Entity } from '../../model/entity.js';
import { explain, type SudocodeError } from '../../model/errors.js';
import { kindOfPath } from '../../model/kinds.js';
import type { LinkType } from '../../model/links.js';
import { findMentions } from '../../model/mentions.js';
import type { View } from '../../store/cache/view.js';

/** Part of one line. All three count from 0, in UTF-16 units. */
export interface Span {
  line: number;
  start: number;
  end: number;
}

export interface IdUse extends Span {
  id: string;
  role: 'self' | 'parent' | 'link' | 'mention' | 'feedback';
  type?: LinkType | undefined;
}

/** The text of an entity's file as an editor holds it, read as far as it can be. */
export interface Draft {
  /** Relative to `.sudocode/`. */
  path: string;
  lines: string[];
  entity: Entity;
  /** How many lines come before the body. */
  offset: number;
  errors: SudocodeError[];
  ids: IdUse[];
}

const KEY = /^(["']?)([\w][\w -]*)\1[ \t]*:/;
const MOST_ERRORS = 8;

/** The line of the top-level key that a frontmatter line belongs to. */
const keyLineOf = (lines: string[], line: number) =>
  lines.findLastIndex((text, index) => index <= line && /^[^\s#-]/.test(text));

export const keyAt = (lines: string[], line: number) => KEY.exec(lines[keyLineOf(lines, line)] ?? '')?.[2] ?? null;

/** The value on a line of frontmatter, or all of its text. */
export function valueSpan(lines: string[], line: number): Span {
  const text = lines[line] ?? '';
  const end = text.replace(/\s+(#.*)?$/, '').length;
  const start = /^[\s-]*(?:[\w "'-]+:\s+(?=\S))?/.exec(text)![0].length;
  return { line, start: start < end ? start : 0, end };
}

/** Blanks one faulty key after another, so that a half-typed line costs only itself. */
function readWithFlight(original: string[], path: string, id: string) {
  const [lines, kind] = [original.with(0, original[0]!.replace(/^\ufeff/, '')), kindOfPath(path)];
  const opening = lines.findIndex((line) => line.trim());
  const end = lines[opening]?.startsWith('---') ? lines.findIndex((line, i) => i > opening && /^---/.test(line)) : -1;
  const errors: SudocodeError[] = [];
  while (errors.length < MOST_ERRORS) {
    try {
      return { ...readMarkdown(lines.join('\n'), kind, path, () => id), errors };
    } catch (cause) {
      errors.push(explain(cause));
      const first = keyLineOf(lines, Math.min((errors.at(-1)!.line ?? 0) - 1, end - 1));
      if (first <= opening) break;
      const next = lines.findIndex((line, index) => index > first && /^([^\s#-]|---)/.test(line));
      lines.fill('', first, next);
    }
  }
  const content = normalBody(lines.slice(end + 1).join('\n'));
  return { entity: { ...blankEntity(kind, id, ''), content }, offset: end + 1, errors };
}

function idsInHead(lines: string[], offset: number): IdUse[] {
  let key = '';
  return lines.slice(0, Math.max(offset - 1, 0)).flatMap((text, line) => {
    key = KEY.exec(text)?.[2] ?? key;
    const [field, type] = [fieldOfKey(key), linkTypeOfKey(key) ?? undefined];
    const role = type ? 'link' : field === 'id' ? 'self' : field === 'parent' || field === 'feedback' ? field : null;
    if (!role || text.startsWith('---')) return [];
    const value = text.replace(/(^|\s)#.*/, '').replace(KEY, (name) => ' '.repeat(name.length));
    const pattern = role === 'feedback' ? /(?<=\btarget: *["']?)[^\s,}"']+/g : /[\p{L}\p{N}][^\s,[\]"']*/gu;
    return [...value.matchAll(pattern)].map(({ 0: id, index }): IdUse => ({
      id,
      role,
      type,
      line,
      start: index,
      end: index + id.length,
    }));
  });
}

export function draftOf(view: View, path: string, text: string): Draft {
  const lines = splitLines(text);
  const known = view.inFilesNamed(`/${path.split('/').at(-1)}`).find((each) => each.path === path);
  const { entity, offset, errors } = readWithFlight(lines, path, known?.id ?? 'this file');
  const mentions = findMentions(lines.slice(offset).join('\n')).map(({ to, type, line, column }): IdUse => ({
    id: to,
    role: 'mention',
    type,
    line: offset + line - 1,
    start: column,
    end: column + to.length,
  }));
  return { path, lines, entity, offset, errors, ids: [...idsInHead(lines, offset), ...mentions] };
}

export const idAt = ({ ids }: Draft, line: number, column: number) =>
  ids.find((use) => use.line === line && use.start <= column && column <= use.end);
