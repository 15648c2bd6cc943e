import { clip, oneLine } from '../../model/wording.js';
import type { PriorWork } from '../../operations/search/similar.js';
import type { Lines } from '../context.js';
import type { Look } from './look.js';

const MOST_FEEDBACK = 3;

export const priorWorkLines = (look: Look, { matches }: PriorWork): Lines =>
  matches.map(({ id, title, score, shared_terms, goal, feedback }, index) => [
    index > 0 && '',
    look.fit(`${look.green(score.toFixed(2))}  ${look.cyan(id)} ${look.bold(title)}`),
    look.fit(look.dim(`      shares: ${shared_terms.join(', ')}`)),
    goal !== '' && look.wrap(goal, '      '),
    feedback
      .slice(0, MOST_FEEDBACK)
      .map(({ type, content }) => look.wrap(`${look.yellow(`${type}:`)} ${clip(oneLine(content), 200)}`, '      ')),
    feedback.length > MOST_FEEDBACK &&
      look.dim(`      ${feedback.length - MOST_FEEDBACK} more: sudocode feedback list --spec ${id} --status all`),
  ]);
