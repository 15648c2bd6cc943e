import { FEEDBACK_TYPES } from '../model/entity.js';
import { RULES, type Kind } from '../model/kinds.js';
import { LINK_NAMES } from '../model/links.js';
import { completionIds, type Candidate } from '../operations/search/complete-ids.js';
import { templateNames } from '../operations/entities/templates.js';
import { GLOBAL_OPTIONS, type CommandSpec, type OptionSpec } from './command.js';
import type { Cli } from './context.js';

const nameOf = (spec: CommandSpec) => spec.usage.split(' ')[0]!;
const flagsOf = ([flags]: OptionSpec): string[] => flags.match(/(?<![\w<-])--?[\w-]+/g)!;
const bare = (values: readonly string[]): Candidate[] => values.map((value) => [value, '']);

/** The values of a placeholder such as `<id>` or `<status>`, in the command that `path` names. */
async function valuesFor(
  cli: Cli,
  placeholder: string,
  flag: string,
  path: string[],
  choices?: readonly string[],
): Promise<Candidate[]> {
  if (choices) return bare(choices);
  const kind = (['spec', 'issue'] as Kind[]).find((each) => each === path[0]);
  if (flag === '--template') return bare(templateNames(cli.project()));
  if (flag === '--status' && kind) return bare(RULES[kind].statuses);
  if (flag === '--type' && /link|add-ref/.test(path.at(-1)!)) return bare(LINK_NAMES);
  if (flag === '--type') return bare(kind ? RULES[kind].types : FEEDBACK_TYPES);
  if (!/^(ids?|from|to|ref|target|issue|spec|spec-or-text)$/.test(placeholder)) return [];
  if (path[0] === 'feedback' && placeholder === 'id' && !flag) return completionIds(cli.project(), 'feedback');
  const named = /spec|implements/.test(placeholder + flag)
    ? 'spec'
    : /issue|claim|release/.test(placeholder + flag + path[0]!.replace('issue', ''))
      ? 'issue'
      : undefined;
  return completionIds(cli.project(), named ?? (placeholder === 'id' ? kind : undefined));
}

/** What may stand in place of the last word. */
export async function complete(cli: Cli, commands: CommandSpec[], words: string[]): Promise<Candidate[]> {
  const typed = words.at(-1) ?? '';
  let spec: CommandSpec = { usage: '', summary: '', examples: [], commands };
  const path: string[] = [];
  const options = () => [...(spec.options ?? []), ...GLOBAL_OPTIONS];
  let [pending, position]: [OptionSpec | undefined, number] = [undefined, 0];
  for (const word of words.slice(0, -1)) {
    const child = spec.commands?.find((each) => nameOf(each) === word || each.aliases?.includes(word));
    if (pending) pending = undefined;
    else if (word.startsWith('-'))
      pending = options().find((option) => option[0].includes('<') && flagsOf(option).includes(word));
    else if (child) path.push(nameOf((spec = child)));
    else position++;
  }
  const placeholders = [...(pending?.[0] ?? spec.usage).matchAll(/[<[]([\w-]+)(\.\.\.)?/g)];
  const placeholder = placeholders[pending ? 0 : position] ?? placeholders.findLast((each) => each[2]);
  const choices = ((pending ? pending[2] : !position && spec) as Pick<CommandSpec, 'choices'> | undefined)?.choices;
  const candidates: Candidate[] =
    !pending && typed.startsWith('-')
      ? options().map((option) => [flagsOf(option).at(-1)!, option[1]])
      : !pending && spec.commands
        ? spec.commands.map((each) => [nameOf(each), each.summary])
        : await valuesFor(
            cli,
            placeholder?.[1] ?? '',
            pending ? flagsOf(pending).at(-1)! : '',
            path.length ? path : [''],
            choices,
          );
  // An id comes from the repository, and must not become shell syntax.
  return candidates.filter(([value]) => value.startsWith(typed) && /^[\p{L}\p{N}._-]+$/u.test(value));
}
