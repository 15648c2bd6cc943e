import { addTo } from '../model/collections.js';
import { compareText } from '../model/json.js';
import { decode, detectEncoding } from './encoding.js';
import { idOfLine, insertionPoint } from './jsonl.js';

export interface Line {
  /** Counted from 1, blank lines included. */
  number: number;
  /** The bytes of the line without its ending, and where the next line starts. */
  start: number;
  end: number;
  next: number;
}

const [CR, LF, SPACE] = [13, 10, 32];

/** The lines of a JSONL file, edited without parsing, moving or respelling any other line. */
export class JsonlFile {
  readonly lines: Line[] = [];
  private readonly bytes: Buffer;
  private readonly eol: string;
  private readonly replaced = new Map<Line, string | null>();
  private readonly inserted = new Map<number, { id: string; text: string }[]>();

  constructor(source: Buffer) {
    const encoding = detectEncoding(source.subarray(0, 4));
    const bytes = encoding.name.startsWith('utf16')
      ? Buffer.from(decode(source, encoding))
      : source.subarray(encoding.bom ? 3 : 0);
    const ending = bytes.includes(LF) ? LF : CR;
    for (let start = 0, number = 1; start < bytes.length; number++) {
      const next = bytes.indexOf(ending, start) + 1 || bytes.length;
      let end = next;
      while (end > start && bytes[end - 1]! <= SPACE) end--;
      if (end > start) this.lines.push({ number, start, end, next });
      start = next;
    }
    this.bytes = bytes;
    this.eol = ending === LF && bytes[bytes.indexOf(LF) - 1] === CR ? '\r\n' : '\n';
  }

  bytesOf = (line: Line) => this.bytes.subarray(line.start, line.end);
  textOf = (line: Line) => decode(this.bytesOf(line));
  idOf = (line: Line) => idOfLine(decode(this.bytesOf(line).subarray(0, 80))) ?? idOfLine(this.textOf(line));

  /** Whether git left a conflict in it. No JSON line starts like that. */
  hasMarkers = () => this.lines.some(({ start }) => this.bytes[start] === 60 && this.bytes[start + 6] === 60);

  get edited(): boolean {
    return this.replaced.size + this.inserted.size > 0;
  }

  /** Null removes the line. */
  replace(line: Line, text: string | null): void {
    this.replaced.set(line, text);
  }

  insert(id: string, text: string): void {
    addTo(
      this.inserted,
      insertionPoint(this.lines.length, (i) => this.idOf(this.lines[i]!) ?? '', id),
      { id, text },
    );
  }

  /** Adds a line before the one at `index`, after any that were added there already. */
  insertAt(index: number, text: string): void {
    addTo(this.inserted, index, { id: '', text });
  }

  /** The edited file in pieces, most of them views of the original bytes. */
  render(): Buffer[] {
    const pieces: Buffer[] = [];
    let copied = 0;
    const copyTo = (end: number) => {
      if (end > copied) pieces.push(this.bytes.subarray(copied, end));
      copied = end;
    };
    const add = (texts: string[]) => texts.forEach((text) => pieces.push(Buffer.from(text + this.eol)));
    const insertedAt = (index: number) =>
      (this.inserted.get(index) ?? []).sort((a, b) => compareText(a.id, b.id)).map(({ text }) => text);
    this.lines.forEach((line, index) => {
      const replacement = this.replaced.get(line);
      if (replacement === undefined && !this.inserted.has(index)) return;
      copyTo(line.start);
      add(insertedAt(index));
      if (replacement === undefined) return;
      add(replacement === null ? [] : [replacement]);
      copied = line.next;
    });
    copyTo(this.bytes.length);
    const last = insertedAt(this.lines.length);
    if (last.length && pieces.length && pieces.at(-1)!.at(-1) !== LF) add(['']);
    add(last);
    return pieces;
  }
}
