import { patchMarkdown } from '../../formats/markdown.js';
import { SudocodeError } from '../../model/errors.js';
import { sameJson } from '../../model/json.js';
import type { View } from '../../store/cache/view.js';
import { inside } from '../../store/files/disk.js';
import { Store } from '../../store/store.js';
import type { Transaction } from '../../store/transaction.js';
import type { Project } from '../project/project.js';

/** The files that an editor has open, by path, and the way to change them. */
export interface Editor {
  texts: Map<string, string>;
  replace(texts: Map<string, string>): Promise<boolean>;
}

/** Plans a write on the unsaved text. Changes to open files go to the editor, and only the rest to disk. */
class EditorStore extends Store {
  constructor(
    private readonly disk: Store,
    private readonly editor: Editor,
  ) {
    super(disk.options);
  }

  override async writeThen<T, R>(change: (transaction: Transaction) => T, present: (result: T, view: View) => R) {
    const { texts } = this.editor;
    const unsaved = new Map([...texts].map(([path, text]) => [path, Buffer.from(text)]));
    const { answer, changes } = await this.session({ policy: 'preview-write', unsaved }, ({ transaction, view }) => {
      const result = change(transaction);
      const changes = transaction
        .prepareFiles()
        .map((each) => ({ ...each, path: view.find(each.id, each.kind)?.path ?? '' }));
      return { answer: present(result, view), changes };
    });
    const open = changes.filter(({ path }) => texts.has(path));
    const edits = new Map(open.map(({ path, after }) => [path, patchMarkdown(texts.get(path)!, after!)]));
    if (edits.size && !(await this.editor.replace(edits)))
      throw new SudocodeError('changed_meanwhile', 'The editor did not take the change.', 'Try again.');
    const closed = changes.filter((each) => !open.includes(each));
    if (closed.length)
      await this.disk.write((transaction) => {
        for (const { id, kind, before, after } of closed) {
          if (!sameJson(transaction.view.entity({ id, kind }), before))
            throw new SudocodeError('changed_meanwhile', `${id} was changed meanwhile.`, 'Try again.');
          transaction.put(after!);
        }
      });
    return answer;
  }
}

/** The project for as long as the user only types. A usual read would give a new note its id, under the editor. */
export const observing = (project: Project): Project => ({
  ...project,
  store: new Store({
    ...project.store.options,
    cachePath: inside(project.dir, 'local/editor.db'),
    readPolicy: 'observe',
  }),
});

/** The project on which any operation that saves entities leaves open files to their editor. */
export const throughEditor = (project: Project, editor: Editor): Project => ({
  ...project,
  store: new EditorStore(new Store({ ...project.store.options, cachePath: undefined, readPolicy: undefined }), editor),
});
