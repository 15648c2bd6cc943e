import { unlessFailing } from '../model/errors.js';
import { isObject } from '../model/json.js';
import { LIMITS } from '../model/limits.js';
import { clip, oneLine } from '../model/wording.js';

export interface Tokens {
  input: number;
  output: number;
}

type Usage = Partial<Record<`${'input' | 'output' | 'cache_read_input' | 'cache_creation_input'}_tokens`, number>>;
type Arguments = Partial<Record<'command' | 'file_path' | 'pattern', string>>;

/** The keys that we read of the JSON lines that the three programs print. */
interface Line {
  type?: string;
  role?: string;
  content?: string;
  result?: string;
  is_error?: boolean;
  error?: { message?: string };
  errors?: string[];
  status?: string;
  severity?: string;
  usage?: Usage;
  stats?: Usage;
  tool_name?: string;
  parameters?: Arguments;
  permission_denials?: { tool_name: string; tool_input?: Arguments }[];
  message?: { content?: { type: string; text?: string; name?: string; input?: Arguments }[] };
  item?: { type: string; text?: string; command?: string; tool?: string; changes?: { path: string }[] };
}

const step = (name = '', { command, file_path, pattern }: Arguments = {}) =>
  `${name} ${command ?? file_path ?? pattern ?? ''}`;

const RECENT_CHARS = 4000;

/** What an agent has said so far. */
export class Transcript {
  answer = '';
  /** Its latest messages and steps, which show how far it got if it never gives an answer. */
  recent = '';
  error: string | null = null;
  tokens: Tokens | null = null;

  constructor(private readonly dialect: Dialect) {}

  /** Returns the steps that a line tells of. A line of a shape that we do not know tells of none. */
  read(text: string): string[] {
    const steps = unlessFailing(() => {
      const line: unknown = JSON.parse(text);
      return isObject(line) ? READERS[this.dialect](this, line) : [];
    });
    const told = (steps ?? []).map((each) => clip(oneLine(each), 160));
    for (const step of told) this.note(`\n[${step}]\n`);
    return told;
  }

  note(text: string): void {
    this.recent = (this.recent + text).slice(-RECENT_CHARS);
  }

  count(usage: Usage | undefined): void {
    const {
      input_tokens = 0,
      cache_read_input_tokens = 0,
      cache_creation_input_tokens = 0,
      output_tokens = 0,
    } = usage ?? {};
    if (usage)
      this.tokens = {
        input: input_tokens + cache_read_input_tokens + cache_creation_input_tokens,
        output: output_tokens,
      };
  }
}

const NO_REASON = 'It reported a failure, and no reason.';

const READERS = {
  claude(said: Transcript, line: Line): string[] {
    const { type, message, result = '', errors, is_error, usage, permission_denials = [] } = line;
    for (const { text } of type === 'assistant' ? message!.content! : []) if (text) said.note(`${text}\n`);
    if (type === 'assistant') return message!.content!.flatMap(({ name, input }) => (name ? step(name, input) : []));
    if (type !== 'result') return [];
    said.count(usage);
    if (is_error) said.error = result || errors?.join('; ') || NO_REASON;
    else said.answer = result;
    return permission_denials.map(({ tool_name, tool_input }) => `was not allowed: ${step(tool_name, tool_input)}`);
  },
  codex(said: Transcript, { type, item, usage, error }: Line): string[] {
    said.count(usage);
    said.error = error?.message ?? said.error;
    if (item?.type === 'agent_message') {
      said.answer = item.text ?? '';
      said.note(`${said.answer}\n`);
    }
    if (type === 'item.started') return [item!.command ?? item!.tool ?? []].flat();
    return item?.changes?.map(({ path }) => `edit ${path}`) ?? [];
  },
  gemini(said: Transcript, line: Line): string[] {
    const { type, role, content = '', tool_name, parameters, stats, error, status, message } = line;
    said.count(stats);
    // It can fail and still exit with 0, giving the reason only in an earlier event.
    if (type === 'error' && line.severity === 'error' && typeof message === 'string') said.error = message;
    if (type === 'result') said.error = error?.message ?? (status === 'error' ? (said.error ?? NO_REASON) : null);
    if (type === 'message' && role === 'assistant') {
      if (said.answer.length < LIMITS.requestBytes) said.answer += content;
      said.note(content);
    }
    if (type === 'tool_result' && error) return [`failed: ${error.message}`];
    if (type !== 'tool_use') return [];
    said.answer = '';
    return [step(tool_name, parameters)];
  },
};

export type Dialect = keyof typeof READERS;

export const tokensOf = (...all: (Tokens | undefined)[]): Tokens => ({
  input: all.reduce((sum, each) => sum + (each?.input ?? 0), 0),
  output: all.reduce((sum, each) => sum + (each?.output ?? 0), 0),
});
