import { filesOfPatch } from '../formats/patch.js';
import { compareText } from '../model/json.js';

interface Chunk {
  files: string[];
  patch: string;
}

const CHUNK_LINES = 1500;
const CHUNK_CHARS = 400_000;

/** A test sorts beside what it tests, and the files of a folder together. */
const kinship = (path: string) =>
  path.replace(/(^|\/)(src|lib|tests?|__tests__|spec)(?=\/)|[._-](test|spec)\b|\btest_|\.\w+$/g, '').replace(/^\//, '');

/** A patch in parts that a reviewer can read whole. Only a file that is too long for one is split. */
export function chunksOf(patch: string): Chunk[] {
  const files = filesOfPatch(patch).map(({ path, head, hunks }) => ({ path, lines: [...head, ...hunks] }));
  const chunks: (Chunk & { length: number })[] = [];
  for (const { path, lines } of files.sort((a, b) => compareText(kinship(a.path), kinship(b.path)))) {
    let hunk = '';
    for (let at = 0; at < lines.length; at += CHUNK_LINES) {
      const part = lines.slice(at, at + CHUNK_LINES);
      const text = `${at ? `${lines[0]}\n${hunk} (continued)\n` : ''}${part.join('\n')}\n`;
      hunk = part.findLast((line) => line.startsWith('@@')) ?? hunk;
      const last = chunks.at(-1);
      if (last && last.length + part.length <= CHUNK_LINES && last.patch.length + text.length <= CHUNK_CHARS)
        Object.assign(last, {
          files: [...last.files, path],
          patch: last.patch + text,
          length: last.length + part.length,
        });
      else chunks.push({ files: [path], patch: text, length: part.length });
    }
  }
  return chunks;
}
