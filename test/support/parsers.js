import { patchMarkdown, readMarkdown } from '../../src/formats/markdown.js';
import { createAnchor, locateAnchor } from '../../src/index.js';
import { firstClash, settleClashes, splitAtMarkers } from '../../src/merge/markers.js';
import { mergeFile } from '../../src/merge/merge-file.js';
import { findMentions, renameMentions } from '../../src/model/mentions.js';
import { checkboxesIn } from '../../src/planning/tasks/checklist.js';
import { lintApprovedSpec } from '../../src/planning/lint-spec.js';
import { readFindings } from '../../src/planning/review-findings.js';
import { goalOf } from '../../src/planning/sections.js';
import { termsOf } from '../../src/planning/similarity.js';
import { tasksIn } from '../../src/planning/tasks/task-list.js';
import { orderTasks } from '../../src/planning/tasks/task-order.js';

function readAndPatch(text) {
  const { entity } = readMarkdown(text, 'issue', 'a.md', () => 'i-1');
  return patchMarkdown(text, { ...entity, title: 'New', tags: ['new'] });
}

/** Every parser that we wrote, as a function of any text. */
export const PARSERS = {
  markdown: readAndPatch,
  frontmatter: (text) => readAndPatch(`---\n${text}\n---\n`),
  'a frontmatter value': (text) => readAndPatch(`---\ntitle: ${text}\ntags: ${text}\ncreated: ${text}\n---\n`),
  mentions: (text) => [findMentions(text), renameMentions(text, 'i-1', 'i-2', () => true)],
  'task lists': (text) => [checkboxesIn(text), orderTasks(tasksIn(text).tasks, () => undefined)],
  'conflict markers': (text) => [firstClash(text), splitAtMarkers(text, true), settleClashes(text, 'ours', 'a')],
  merges: (text) =>
    mergeFile({ base: Buffer.from('a\n'), ours: Buffer.from(text), theirs: Buffer.from(`b${text.slice(1)}c`) }),
  anchors: (text) => locateAnchor(createAnchor(text, 1), `x\n${text}`),
  prose: (text) => [
    lintApprovedSpec('s-1', { content: text }, new Set()),
    goalOf(text),
    termsOf('', text),
    readFindings('a', text),
  ],
};

/** What those parsers give a meaning to. */
export const PIECES = [
  ...[
    '---',
    '\n',
    '\r',
    ' ',
    '\t',
    '  ',
    'a',
    '1',
    '1.',
    ':',
    ': ',
    ',',
    '#',
    ' #',
    '"',
    "'",
    '\\',
    '*',
    '**',
    '_',
    '`',
    '```\n',
  ],
  ...[
    '[',
    ']',
    '[[',
    ']]',
    '[[i-1]]',
    '|',
    '{',
    '}',
    '(',
    '&a ',
    '*a',
    '!',
    '- ',
    '> ',
    '? ',
    '<!--',
    '\0',
    '\ud800',
    '日',
  ],
  ...[
    'id: i-1\n',
    'tags: ',
    'feedback:\n',
    'k: v\n',
    '{"id":"i-1"}\n',
    'slices:\n',
    '- id: a\n',
    'Verify:\n',
    'Files: a\n',
  ],
  ...['- [ ] a\n', '  - [x] T-1 b\n', '### T-1: a\n', '## Phase 1\n', 'Blocked by: T-1\n', 'AC-1'],
  ...['<<<<<<< a\n', '||||||| b\n', '=======\n', '>>>>>>> c\n', '<<<<<<< a\nx\n=======\ny\n>>>>>>> b\n'],
];
