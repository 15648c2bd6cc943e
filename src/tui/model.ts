import { explain } from '../model/errors.js';
import { withoutFolded } from '../model/feedback.js';
import { compareText } from '../model/json.js';
import { holderOf } from '../model/standing.js';
import { terminalSafeData } from '../model/terminal-safe.js';
import { oneLine } from '../model/wording.js';
import { listNamed, paneOf } from '../operations/board/lists.js';
import { doctor } from '../operations/doctor/doctor.js';
import type { Finding } from '../operations/doctor/findings.js';
import type { Project } from '../operations/project/project.js';
import { listFeedback } from '../operations/threads/list-feedback.js';
import type { FeedbackRecord } from '../operations/threads/records.js';

export const TABS = ['ready', 'blocked', 'all', 'specs', 'feedback', 'doctor', 'agents'] as const;
export const SORTS = ['usual', 'priority', 'status', 'title', 'updated'] as const;

export interface Row {
  key: string;
  /** The spec or issue that it is, or is about. */
  id: string;
  priority: number | null;
  status: string;
  title: string;
  updated: string;
  /** More to filter by. */
  words: string;
  path: string | null;
  line: number | null;
  feedback?: FeedbackRecord;
  finding?: Finding;
}

const NO_ROW = { priority: null, updated: '', words: '', line: null };

async function rowsOf(project: Project, tab: (typeof TABS)[number], spec?: string): Promise<Row[]> {
  if (tab === 'doctor')
    return (await doctor(project, false)).findings.map((finding, n) => {
      const { id, severity, message, path, line } = finding;
      return { ...NO_ROW, key: String(n), id: id ?? '', status: severity, title: message, path, line, finding };
    });
  if (tab === 'feedback')
    return foldedLast(await listFeedback(project, {}, true)).map((feedback) => {
      const { id, to_id, feedback_type, content, replace, agent, location, created_at } = feedback;
      const place = { path: location?.path ?? null, line: location?.file_line ?? null };
      return {
        ...NO_ROW,
        ...place,
        key: id,
        id: to_id,
        status: feedback_type,
        title: oneLine(content || replace || ''),
        words: agent ?? '',
        updated: created_at ?? '',
        feedback,
      };
    });
  return (await listNamed(project, tab, spec)).map((item) => {
    const { id, priority, status, title, updated_at, tags, path } = item;
    const assignee = holderOf(item);
    const words = `${tags.map((tag) => `#${tag}`).join(' ')} ${assignee ? `@${assignee}` : ''}`;
    return { key: id, id, priority, status: status ?? '', title, updated: updated_at ?? '', words, path, line: null };
  });
}

/** What is on the screen, apart from how it is drawn. */
export class Model {
  tab: (typeof TABS)[number] = 'ready';
  spec: string | undefined;
  sort: (typeof SORTS)[number] = 'usual';
  filter = '';
  rows: Row[] = [];
  cursor = 0;
  pane: Awaited<ReturnType<typeof paneOf>>;
  /** How far the pane is scrolled, and whether it has the whole screen. */
  scroll = 0;
  isZoomed = false;
  showsHelp = false;
  /** The cursor goes to whichever issue an agent last touched. */
  follows = false;
  prompt: { label: string; text: string; done: (text: string) => unknown; isLive?: boolean } | null = null;
  message: { text: string; isError: boolean } | null = null;
  onChange = () => {};
  private all: Row[] = [];
  private turns = 0;
  private queue = Promise.resolve();

  constructor(readonly project: Project) {}

  get row(): Row | undefined {
    return this.rows[this.cursor];
  }

  /** Keys and file changes take turns, so that a key acts on the row that the one before it chose. */
  enqueue(work: () => unknown): void {
    const turn = ++this.turns;
    this.queue = this.queue.then(async () => {
      const before = this.row?.key;
      try {
        await work();
        // With more keys waiting, nobody would see this state.
        if (turn === this.turns) await this.loadPane();
      } catch (error) {
        this.tell(`${explain(error).message} ${explain(error).hint ?? ''}`, true);
      }
      if (this.row?.key !== before) this.scroll = 0;
      if (turn === this.turns) this.onChange();
    });
  }

  async loadPane(): Promise<void> {
    this.pane = terminalSafeData(this.row && (await paneOf(this.project, this.row.id)));
  }

  tell(text: string, isError = false): void {
    this.message = { text, isError };
  }

  async load(): Promise<void> {
    this.all = await rowsOf(this.project, this.tab, this.spec);
    this.arrange();
    if (this.follows) this.cursor = 0;
  }

  /** Filters and sorts, and keeps the cursor on its row. */
  arrange(): void {
    const [key, words, { sort }] = [this.row?.key, this.filter.toLowerCase().split(' '), this];
    this.rows = this.all.filter((row) =>
      words.every((word) => `${row.id} ${row.status} ${row.title} ${row.words}`.toLowerCase().includes(word)),
    );
    const value = (row: Row) => (sort === 'usual' ? '' : String(row[sort]).toLowerCase());
    if (sort !== 'usual') this.rows.sort((a, b) => compareText(value(a), value(b)) * (sort === 'updated' ? -1 : 1));
    const at = this.rows.findIndex((row) => row.key === key);
    this.move(at < 0 ? 0 : at - this.cursor);
  }

  move(by: number): void {
    this.cursor = Math.max(0, Math.min(this.rows.length - 1, this.cursor + by));
  }

  open(tab: Model['tab'], spec?: string): Promise<void> {
    Object.assign(this, { tab, spec, filter: '', cursor: 0, rows: [], isZoomed: false, follows: false });
    return this.load();
  }
}

/** A list that scrolls has no need to hide what needs nobody. */
function foldedLast(found: Awaited<ReturnType<typeof listFeedback>>) {
  return [...new Set([...withoutFolded(found), ...found.items])];
}
