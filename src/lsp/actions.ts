import { diffLines } from 'diff';
import { CodeActionKind, type CodeAction, type Connection, type Range, type TextEdit } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { lineEnding } from '../formats/encoding.js';
import { explain, usageError } from '../model/errors.js';
import { boxLinesIn } from '../model/scan-markdown.js';
import { clip, oneLine } from '../model/wording.js';
import type { Draft } from '../operations/editing/draft.js';
import { correctionsOf, examineDraft, threadsOn } from '../operations/editing/examine-draft.js';
import { requirementMarks } from '../operations/editing/requirement-marks.js';
import { throughEditor } from '../operations/editing/through-editor.js';
import { create } from '../operations/entities/create.js';
import { close } from '../operations/entities/update.js';
import { applyFeedback, issueFromFeedback } from '../operations/feedback/act-on-feedback.js';
import { addFeedback, dismissFeedback, markResolved, replyToFeedback } from '../operations/feedback/write-feedback.js';
import { claim } from '../operations/planning/claim.js';
import type { Project } from '../operations/project/project.js';
import { Past } from '../operations/requirements/past.js';
import { accept, fileFollowUp } from '../operations/tracing/settle-change.js';
import type { View } from '../store/cache/view.js';
import { findingDiagnostic } from './diagnostics.js';
import { rangeOf, textsOf, type Workspaces } from './workspaces.js';

/** The one argument of every command. `id` is a piece of feedback; `line` counts from 0 in the file. */
interface Argument {
  uri: string;
  id?: string;
  line?: number;
  text?: string;
}

type Run = (project: Project, draft: Draft, argument: Required<Argument>) => Promise<unknown>;

export const COMMANDS: Record<string, Run> = {
  'sudocode.claim': (project, { entity }) => claim(project, entity.id),
  'sudocode.close': async (project, { entity }) =>
    (await close(project, [entity.id], 'issue'))[0]!.warnings.join(' ') || null,
  'sudocode.accept': (project, { entity }, { text }) => accept(project, entity.id, [text]),
  'sudocode.followUp': async (project, { entity }, { text }) =>
    `Created ${(await fileFollowUp(project, entity.id, text)).id}.`,
  'sudocode.comment': (project, { entity, offset }, { line, text }) =>
    addFeedback(project, { target: entity.id, content: text, line: line < offset ? undefined : line - offset + 1 }),
  'sudocode.reply': (project, _, { id, text }) => replyToFeedback(project, id, text),
  'sudocode.apply': (project, _, { id }) => applyFeedback(project, id),
  'sudocode.resolve': (project, _, { id, text }) => markResolved(project, id, text),
  'sudocode.dismiss': (project, _, { id, text }) => dismissFeedback(project, id, text),
  'sudocode.file': (project, _, { id }) => issueFromFeedback(project, id),
  'sudocode.createIssue': async (project, { entity: { id, kind } }, { text }) => {
    const first = text.trim().split('\n')[0]!;
    const title = clip(oneLine(boxLinesIn([first])[0]?.text ?? first.replace(/^[#>*\s-]+/, '')), 100);
    const place = kind === 'spec' ? { links: [{ type: 'implements', to: id }] } : { parent: id };
    const content = text.trim() === first && first.endsWith(title) ? '' : text.trim();
    return `Created ${(await create(project, 'issue', { title, content, ...place })).id}: ${title}`;
  },
};

/** As small as can be, so that the cursor, marks and folds stay. */
function editsTo(document: TextDocument, text: string): TextEdit[] {
  const edits: TextEdit[] = [];
  let at = 0;
  for (const { value, added, removed } of diffLines(document.getText(), text)) {
    const [start, end] = [document.positionAt(at), document.positionAt((at += added ? 0 : value.length))];
    const last = edits.at(-1);
    if (added && last?.range.end.line === start.line) last.newText += value;
    else if (added || removed) edits.push({ range: { start, end }, newText: added ? value : '' });
  }
  return edits;
}

/** The form of a comment that can be typed by hand, with its content left to fill in. */
function typeableComment({ lines, offset, entity }: Draft, line: number, eol: string): TextEdit | null {
  const [quote, key] = [lines[line]?.trim(), lines.slice(0, offset).findIndex((text) => /^feedback:/.test(text))];
  if (!quote || line < offset || !offset || (key >= 0 && lines[key]!.trim() !== 'feedback:')) return null;
  const indent = key < 0 ? '  ' : (/^ *(?=-)/.exec(lines[key + 1]!)?.[0] ?? '  ');
  const isRepeated = entity.content.split(quote).length > 2;
  const item = [`- quote: ${JSON.stringify(quote)}`, isRepeated && `  at: ${line - offset + 1}`, '  content: '];
  const added = [key < 0 && 'feedback:', ...item.map((text) => text && indent + text)].filter(Boolean);
  return { range: rangeOf({ line: key < 0 ? offset - 1 : key + 1, start: 0, end: 0 }), newText: added.join(eol) + eol };
}

function actionsAt(view: View, draft: Draft, document: TextDocument, range: Range, past: Past): CodeAction[] {
  const { uri } = document;
  const { entity, lines, offset } = draft;
  const isHere = ({ span }: { span: { line: number } }) => range.start.line <= span.line && span.line <= range.end.line;
  const command = (title: string, name: string, more: Partial<Argument> = {}): CodeAction => ({
    title,
    kind: more.id ? CodeActionKind.QuickFix : CodeActionKind.Refactor,
    command: { title, command: `sudocode.${name}`, arguments: [{ uri, ...more }] },
  });
  const fixes = examineDraft(view, draft)
    .filter(isHere)
    .flatMap((finding) =>
      correctionsOf(view, draft, finding).map((newText) => ({
        title: `Change to ${newText}${view.find(newText) ? ` (${view.find(newText)!.title})` : ''}`,
        kind: CodeActionKind.QuickFix,
        diagnostics: [findingDiagnostic(finding)],
        edit: { changes: { [uri]: [{ range: rangeOf(finding.span), newText }] } },
      })),
    );
  const onFeedback = threadsOn(view, draft)
    .filter(isHere)
    .flatMap(({ record: { id, content, replace, diff } }) => {
      const name = `"${clip(oneLine(content || replace || ''), 40)}"`;
      return [
        diff && command(`Apply ${name}`, 'apply', { id }),
        command(`Resolve ${name}`, 'resolve', { id }),
        command(`Dismiss ${name}`, 'dismiss', { id }),
        command(`Make an issue of ${name}`, 'file', { id }),
      ];
    });
  const onRequirements = requirementMarks(view, draft, past)
    .filter((mark) => mark.state === 'changed' && isHere(mark))
    .flatMap(({ label: text }) => [
      command(`Accept the new words of ${text}`, 'accept', { text }),
      command(`File a follow-up for ${text}`, 'followUp', { text }),
    ]);
  const { line } = range.start;
  const selected = line >= offset && document.getText(range).trim();
  const isBox = line >= offset && boxLinesIn([lines[line]?.trim() ?? '']).length > 0;
  const comment = typeableComment(draft, line, lineEnding(document.getText()));
  const isWork = entity.kind === 'issue' && entity.status !== 'closed';
  return [
    ...fixes,
    ...onRequirements,
    ...onFeedback,
    // Some editors always have one character selected.
    selected && selected.length > 1
      ? command('Make an issue from the selection', 'createIssue', { text: selected })
      : isBox && command('Make an issue from this checkbox', 'createIssue', { text: lines[line]! }),
    comment && {
      title: 'Comment on this line',
      kind: CodeActionKind.Refactor,
      edit: { changes: { [uri]: [comment] } },
    },
    isWork && entity.status === 'open' && command(`Claim ${entity.id}`, 'claim'),
    isWork && command(`Close ${entity.id}`, 'close'),
  ].filter((action) => typeof action === 'object' && action !== null);
}

/** Everything that the user can do. */
export function serveActions(connection: Connection, workspaces: Workspaces): void {
  connection.onCodeAction(({ textDocument: { uri }, range }) =>
    workspaces.ask(uri, (draft, view, _, past) => actionsAt(view, draft, workspaces.documents.get(uri)!, range, past)),
  );

  connection.onExecuteCommand(async ({ command, arguments: given }) => {
    try {
      const argument = { uri: '', id: '', line: -1, text: '', ...(given?.[0] as Partial<Argument>) };
      const found = await workspaces.ask(argument.uri, (draft, _, project) => ({ draft, project }));
      if (!found || !Object.hasOwn(COMMANDS, command)) throw usageError(`${command} needs an open spec or issue.`);
      const open = await workspaces.openIn(found.project);
      const texts = textsOf(open);
      const replace = async (next: Map<string, string>) => {
        if ([...next.keys()].some((path) => open.get(path)!.getText() !== texts.get(path))) return false;
        const changes = [...next].map(([path, text]) => [open.get(path)!.uri, editsTo(open.get(path)!, text)] as const);
        return (await connection.workspace.applyEdit({ changes: Object.fromEntries(changes) })).applied;
      };
      const said = await COMMANDS[command]!(throughEditor(found.project, { texts, replace }), found.draft, argument);
      if (typeof said === 'string') await connection.sendNotification('window/showMessage', { type: 3, message: said });
      return true;
    } catch (error) {
      const { message, hint } = explain(error);
      await connection.sendNotification('window/showMessage', { type: 1, message: `${message} ${hint ?? ''}`.trim() });
      return false;
    }
  });
}
