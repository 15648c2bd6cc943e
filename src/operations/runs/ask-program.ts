import { Transcript } from '../../agents/agent-events.js';
import { runProcess, type ProcessOptions } from '../../agents/process.js';
import { clip, oneLine } from '../../model/wording.js';
import { lastParagraphIn, lastWordsIn, shortMessage } from '../../planning/last-words.js';
import type { Program } from './configured-agents.js';

interface AskOptions extends Omit<ProcessOptions, 'seconds' | 'onLine'> {
  /** Shell commands that it needs to run. */
  commands?: string[];
  onStep?: (step: string) => void;
}

/** Runs an agent or a reviewer. A preset's stream of events is read; any other program's stdout is its answer. */
export async function askProgram(
  { command, seconds, preset }: Program,
  { commands = [], onStep, ...options }: AskOptions,
) {
  const said = preset && new Transcript(preset.dialect);
  const onLine = said && ((line: string) => said.read(line).forEach((step) => onStep?.(step)));
  const ended = await runProcess([...command, ...(preset?.allow?.(commands) ?? [])], {
    ...options,
    ...(preset?.escape && options.input && { input: preset.escape(options.input) }),
    env: { ...preset?.env, ...options.env },
    seconds,
    onLine,
  });
  if (!said)
    return { ...ended, tokens: null, message: lastParagraphIn(ended.endOfStdout), lastWords: lastWordsIn(ended.tail) };
  options.onOutput?.(`${said.answer}\n`);
  const failure = said.error ? `${ended.failure ?? 'failed'}: ${clip(oneLine(said.error), 300)}` : ended.failure;
  const words = {
    message: shortMessage(said.answer),
    lastWords: lastWordsIn(`${said.recent}\n${failure ? ended.tail : ''}`),
  };
  return { ...ended, ...words, failure, stdout: said.answer, tokens: said.tokens };
}
