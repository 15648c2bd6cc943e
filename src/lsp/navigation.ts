import { CompletionItemKind, MarkupKind, Range, SymbolKind, type Connection } from 'vscode-languageserver';
import { elsewhereWords, holderOf } from '../model/standing.js';
import { clip, oneLine, place, plural, someOf } from '../model/wording.js';
import { choicesAt } from '../operations/editing/complete.js';
import { idAt, type Draft } from '../operations/editing/draft.js';
import { usesOf } from '../operations/editing/look-up.js';
import { workOf } from '../operations/lookup/family.js';
import { tracedWithTests } from '../operations/requirements/tests.js';
import { boxesOf } from '../operations/requirements/ticks.js';
import { tally } from '../planning/tasks/checklist.js';
import type { Summary, View } from '../store/cache/view.js';
import { rangeOf, textsOf, uriOf, type Workspaces } from './workspaces.js';

const TOP = Range.create(0, 0, 0, 0);
const literal = (text: string) => text.replace(/[\\`*_[\]<>!#|~&]/g, '\\$&');

function describe(view: View, summary: Summary): string {
  const { id, title, status, priority, archived } = summary;
  const assignee = holderOf(summary);
  const facts = [
    id,
    status,
    `P${priority}`,
    assignee && `@${assignee}`,
    archived && 'archived',
    ...(summary.elsewhere ?? []).map((each) => elsewhereWords(each, new Date())),
  ];
  const start = clip(view.entity(summary)!.content.split('\n').slice(0, 15).join('\n'), 800);
  // Fenced, so that an editor fetches no image that the text names.
  const fence = '`'.repeat(Math.max(3, ...(start.match(/`+/g) ?? []).map((run) => run.length + 1)));
  const head = `**${literal(title)}**\n\n${literal(facts.filter(Boolean).join(' · '))}`;
  return start ? `${head}\n\n${fence}markdown\n${start}\n${fence}` : head;
}

function progressOf(view: View, { entity }: Draft): string {
  const work = workOf(view, entity.id).filter(({ closed_as }) => !closed_as);
  const boxes = tally(boxesOf(view, entity));
  const parts = [
    work.length && `${work.filter(({ status }) => status === 'closed').length} of ${plural(work.length, 'issue')} done`,
    boxes.total && `${boxes.done} of ${plural(boxes.total, 'box', 'boxes')} ticked`,
  ];
  return parts.filter(Boolean).join(' · ') || 'No issues yet';
}

const targetsIn = (view: View, { ids }: Draft) =>
  ids.flatMap((use) => {
    const target = use.role !== 'self' && view.find(use.id);
    return target ? { use, target } : [];
  });

/** Everything that only reads. */
export function serveNavigation(connection: Connection, workspaces: Workspaces): void {
  connection.onCompletion(({ textDocument, position: { line, character } }) =>
    workspaces.ask(textDocument.uri, (draft, view) => {
      const { typed, choices, byTitle } = choicesAt(view, draft, line, character);
      const range = rangeOf({ line, start: character - typed.length, end: character });
      const items = choices.map(({ text, label, detail }, index) => ({
        label,
        detail,
        kind: byTitle ? CompletionItemKind.Reference : CompletionItemKind.Value,
        // We have matched the title, so the editor must not filter again by the id.
        filterText: byTitle ? `${typed} ${label}` : label,
        sortText: String(index).padStart(4, '0'),
        textEdit: { range, newText: text },
      }));
      return { isIncomplete: byTitle, items };
    }),
  );

  connection.onHover(({ textDocument, position }) =>
    workspaces.ask(textDocument.uri, (draft, view) => {
      const use = idAt(draft, position.line, position.character);
      const target = use && view.find(use.id);
      return target && { range: rangeOf(use), contents: { kind: MarkupKind.Markdown, value: describe(view, target) } };
    }),
  );

  connection.onDefinition(({ textDocument, position }) =>
    workspaces.ask(textDocument.uri, (draft, view, project) => {
      const path = view.find(idAt(draft, position.line, position.character)?.id ?? '')?.path;
      return path ? { uri: uriOf(project, path), range: TOP } : null;
    }),
  );

  connection.onReferences(async ({ textDocument, position, context }) => {
    const place = await workspaces.placeOf(textDocument.uri);
    const unsaved = place && textsOf(await workspaces.openIn(place.project));
    return workspaces.ask(textDocument.uri, (draft, view, project) =>
      usesOf(project, view, idAt(draft, position.line, position.character)?.id ?? draft.entity.id, unsaved!)
        .filter(({ isOwn }) => context.includeDeclaration || !isOwn)
        .map(({ path, span }) => ({ uri: uriOf(project, path), range: rangeOf(span) })),
    );
  });

  connection.onDocumentLinks(({ textDocument }) =>
    workspaces.ask(textDocument.uri, (draft, view, project) =>
      targetsIn(view, draft).flatMap(({ use, target: { path, title } }) =>
        path ? { range: rangeOf(use), target: uriOf(project, path), tooltip: title } : [],
      ),
    ),
  );

  connection.languages.inlayHint.on(({ textDocument, range }) =>
    workspaces.ask(textDocument.uri, (draft, view) =>
      targetsIn(view, draft)
        .filter(({ use }) => range.start.line <= use.line && use.line <= range.end.line)
        .map(({ use: { line, end, role }, target: { title, status } }) => ({
          position: { line, character: role === 'mention' ? draft.lines[line]!.indexOf(']]', end) + 2 : end },
          label: `${clip(oneLine(title), 40)}${status ? ` (${status})` : ''}`,
          paddingLeft: true,
        })),
    ),
  );

  connection.onCodeLens(({ textDocument }) =>
    workspaces.ask(textDocument.uri, (draft, view, project, past) => {
      if (draft.entity.kind !== 'spec') return [];
      const lens = (line: number, title: string) => ({
        range: rangeOf({ line, start: 0, end: 0 }),
        command: { title, command: '' },
      });
      const tested = tracedWithTests({ ...project, repo: past.repo }, view, draft.entity, past).filter(
        ({ tests }) => tests.length,
      );
      return [
        lens(0, progressOf(view, draft)),
        ...tested.map(({ line, tests }) =>
          lens(
            draft.offset + line - 1,
            `Tests: ${someOf(
              tests.map((test) => place(test.path, test.line)),
              3,
            )}`,
          ),
        ),
      ];
    }),
  );

  connection.onWorkspaceSymbol(async ({ query }) => {
    const found = workspaces.all().map(async (project) => {
      const named = await project.store.recall((view) => view.named(query.split(/\s+/).slice(0, 8), 200));
      return named
        .filter(({ path }) => path)
        .map(({ id, kind, title, status, path }) => ({
          name: `${title} (${id})`,
          containerName: status ?? kind,
          kind: kind === 'spec' ? SymbolKind.Interface : SymbolKind.Event,
          location: { uri: uriOf(project, path!), range: TOP },
        }));
    });
    return (await Promise.all(found)).flat();
  });
}
