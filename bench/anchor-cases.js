// Cases for anchors: a body, a line of it, a later body, and the lines there that would be right.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { distance } from 'fastest-levenshtein';
import { readShortForm, shortForm } from '../dist/anchors/short-anchor.js';
import { editsOf } from '../test/support/document-edits.js';

/** An anchor as each release stores it. */
export const FORMS = {
  short: (anchor) => readShortForm(...Object.values(shortForm(anchor))).anchor,
  long: (anchor) => anchor,
  '1.0': (anchor) => ({ ...anchor, rivals: undefined }),
  0.2: ({ line_number, section_heading, text_snippet, context_before, context_after }) => ({
    ...{ line_number, section_heading, text_snippet, context_before, context_after },
  }),
};

const documentsIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => /\.md$/i.test(name) && !/licen[cs]e/i.test(name))
    .sort();
const textOf = (file) => fs.readFileSync(file, 'utf8').replaceAll('\r', '');

function sample(items, count, random) {
  const left = [...items];
  return Array.from({ length: Math.min(count, left.length) }, () => left.splice(random(left.length), 1)[0]);
}

/** Edits of the markdown under a folder, made up so that their answers are known. */
export function* generatedCases(folder, random, most = Infinity) {
  for (const name of sample(documentsIn(folder), most, random)) {
    const lines = textOf(path.join(folder, name)).split('\n').slice(0, 300);
    for (const each of lines.length > 40 ? editsOf(lines, random) : [])
      yield { ...each, before: lines.join('\n'), after: each.after.join('\n') };
  }
}

function similarity(a, b) {
  const longer = Math.max(a.length, b.length);
  return Math.min(a.length, b.length) < longer * 0.3 ? 0 : 1 - distance(a, b) / longer;
}

function sharedWords(a, b) {
  const [first, second] = [a, b].map((text) => new Set(text.match(/[a-z]{3,}/g)));
  return [...first].filter((word) => second.has(word)).length / Math.max(1, Math.min(first.size, second.size));
}

function hunksBetween(...files) {
  const options = { encoding: 'utf8', maxBuffer: 1e8 };
  const diff = spawnSync('git', ['diff', '--no-index', '--patience', '-w', '-U0', ...files], options).stdout;
  const range = (start, count = 1) => Array.from({ length: count }, (_, i) => start - 1 + i);
  return [...diff.matchAll(/^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))?/gm)].map(([, a, b, c, d]) => ({
    at: Number(a),
    removed: range(a, b),
    added: range(c, d),
  }));
}

/** What became of each line near a change, by git's patience diff and similarity. Unclear ones are left out. */
function fatesOf(old, now, hunks) {
  const [removed, added] = ['removed', 'added'].map((side) => hunks.flatMap((hunk) => hunk[side]));
  if (removed.length * added.length > 3e5) return [];
  const staying = (lines, others) => [...lines.keys()].filter((i) => !others.includes(i));
  const later = staying(now, added);
  const kept = new Map(staying(old, removed).map((i, n) => [i, later[n]]));
  const fateOf = (text, i) => {
    const [was, is] = [old, now].map((lines) => lines.filter((line) => line === text).length);
    if (kept.has(i)) {
      const isInPlace = was === is && [-3, -2, -1, 1, 2, 3].every((by) => kept.get(i + by) === kept.get(i) + by);
      return (was * is === 1 || isInPlace) && ['kept', kept.get(i)];
    }
    const scores = added.map((j) => ({ j, score: similarity(text, now[j]) })).sort((a, b) => b.score - a.score);
    if (scores[0]?.score === 1 && was * is === 1) return ['moved', scores[0].j];
    const isAnothers = (j, least) => removed.some((k) => k !== i && similarity(old[k], now[j]) > least);
    const resembles = ({ j, score }) => score >= 0.4 || (now[j].length > 11 && sharedWords(text, now[j]) >= 0.34);
    if (scores.every((each) => !resembles(each) || isAnothers(each.j, Math.max(0.7, each.score + 0.15))))
      return ['deleted'];
    const hunk = hunks.find((each) => each.removed.includes(i));
    const [best, next] = scores.filter(({ j }) => hunk.added.includes(j));
    const leads = best?.score === scores[0].score && best.score - (next?.score ?? 0) > 0.12;
    return leads && best.score >= 0.7 && best.score < 1 && !isAnothers(best.j, best.score - 0.08) && ['edited', best.j];
  };
  return old.flatMap((text, i) => {
    const isNear = hunks.some((hunk) => i > hunk.at - 12 && i < hunk.at + hunk.removed.length + 12);
    const [kind, j] = (isNear && text.length >= 12 && text.match(/[a-z]{2,}/g)?.length > 1 && fateOf(text, i)) || [];
    return kind ? { kind, line: i + 1, expected: j === undefined ? [] : [j + 1] } : [];
  });
}

/** Real edits, from a folder that holds <project>/<version>/, with versions that sort in order. */
export function* revisedCases(folder, random) {
  for (const project of fs.readdirSync(folder)) {
    const versions = fs.readdirSync(path.join(folder, project)).map((name) => path.join(folder, project, name));
    const pairs = versions
      .slice(1)
      .flatMap((version, i) =>
        documentsIn(version).map((name) => [versions[i], version].map((each) => path.join(each, name))),
      )
      .filter(([a, b]) => fs.existsSync(a) && fs.statSync(a).size < 150_000 && textOf(a) !== textOf(b));
    for (const files of sample(pairs, 70, random)) {
      const [before, after] = files.map(textOf);
      const plain = (text) =>
        text.split('\n').map((line) => line.toLowerCase().replace(/\s+/g, ' ').trim().slice(0, 400));
      const fates = fatesOf(plain(before), plain(after), hunksBetween(...files));
      for (const [kind, count] of Object.entries({ kept: 4, edited: 4, deleted: 3, moved: 1 })) {
        const ofKind = fates.filter((fate) => fate.kind === kind);
        for (const fate of sample(ofKind, count, random)) yield { ...fate, before, after };
      }
    }
  }
}
