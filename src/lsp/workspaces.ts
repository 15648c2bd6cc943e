import { join, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Range, TextDocuments } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { isEntityPath } from '../formats/file-names.js';
import { unlessFailing } from '../model/errors.js';
import { NO_OTHERS, type Others } from '../model/flight.js';
import { watchWork, type Topic } from '../operations/sync/watch-worktrees.js';
import { draftOf, type Draft, type Span } from '../operations/editing/draft.js';
import { observing } from '../operations/editing/through-editor.js';
import { othersIfKnown } from '../operations/flight/in-flight.js';
import { openProject, orWithoutGit, type Project } from '../operations/project/project.js';
import { Past } from '../operations/requirements/past.js';
import { watch } from '../operations/sync/watch.js';
import type { View } from '../store/cache/view.js';

export const rangeOf = ({ line, start, end }: Span): Range => ({
  start: { line, character: start },
  end: { line, character: end },
});

export const uriOf = ({ dir }: Project, path: string) => pathToFileURL(join(dir, path)).href;

/** The workspaces that the editor has shown us, each kept current by a watcher. */
export class Workspaces {
  /** By workspace folder. What is in flight is looked at when something there moves, and not at every key. */
  private readonly known = new Map<
    string,
    { project: Project; flight: Promise<Others>; past: Past; watched: Promise<unknown> }
  >();

  constructor(
    readonly documents: TextDocuments<TextDocument>,
    private readonly onChange: () => void,
  ) {}

  async at(folder: string): Promise<Project | null> {
    const project = unlessFailing(() => observing(openProject({ cwd: folder })));
    if (!project) return null;
    if (!this.known.has(project.dir)) this.follow(project);
    await this.known.get(project.dir)!.watched;
    return project;
  }

  private follow(project: Project): void {
    const look = () => othersIfKnown(project).catch(() => NO_OTHERS);
    const moved = (topic: Topic) => {
      if (topic !== 'change') return;
      Object.assign(this.known.get(project.dir)!, { flight: look(), past: new Past(project) });
      this.onChange();
    };
    const watched = Promise.all([watch(project, this.onChange), watchWork(project, moved)]);
    this.known.set(project.dir, { project, flight: watched.then(look), past: new Past(project), watched });
  }

  all = () => [...this.known.values()].map(({ project }) => project);

  /** Null for any file that is not a spec or an issue. */
  async placeOf(uri: string): Promise<{ project: Project; path: string } | null> {
    const file = unlessFailing(() => fileURLToPath(uri))?.replaceAll(sep, '/');
    const [, root, path] = /^(.*\/)\.sudocode\/(.*)$/.exec(file ?? '') ?? [];
    const project = path && isEntityPath(path) && (await this.at(root!));
    return project ? { project, path } : null;
  }

  /** The open documents of a workspace, by path. */
  async openIn({ dir }: Project): Promise<Map<string, TextDocument>> {
    const open = new Map<string, TextDocument>();
    for (const document of this.documents.all()) {
      const place = await this.placeOf(document.uri);
      if (place?.project.dir === dir) open.set(place.path, document);
    }
    return open;
  }

  /** Answers a question about a document as it is now, saved or not. */
  async ask<T>(uri: string, query: (draft: Draft, view: View, project: Project, past: Past) => T): Promise<T | null> {
    const [place, text] = [await this.placeOf(uri), this.documents.get(uri)?.getText()];
    if (!place || text === undefined) return null;
    const { project, path } = place;
    const known = this.known.get(project.dir)!;
    const others = await known.flight;
    return orWithoutGit(project, ({ repo }) =>
      project.store.recall((view) =>
        query(
          draftOf(view, path, text),
          view.seeing(others),
          project,
          repo ? known.past : new Past({ ...project, repo }),
        ),
      ),
    );
  }
}

export const textsOf = (open: Map<string, TextDocument>) =>
  new Map([...open].map(([path, document]) => [path, document.getText()]));
