import { linesMatching } from '../../git/grep.js';
import { countBy, groupBy, memoize, once } from '../../model/collections.js';
import type { Entity } from '../../model/entity.js';
import { unlessFailing } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { place, someOf } from '../../model/wording.js';
import { citedKeyOf } from '../../planning/requirements/labels.js';
import { TestNames, type Named } from '../../planning/requirements/test-names.js';
import type { Wording } from '../../planning/requirements/wording.js';
import type { View } from '../../store/cache/view.js';
import { wordingOf } from '../../store/cache/wordings.js';
import { readBytes } from '../../store/files/disk.js';
import type { Project } from '../project/project.js';
import { setting } from '../project/settings.js';
import type { Past } from './past.js';
import { meaningOf } from './test-shifts.js';
import { tracedSpecs, traceOf, type Trace } from './trace.js';

// The tests that name requirements. See docs/tracing.md.

export interface TestPlace {
  /** Relative to the project's folder. */
  path: string;
  line: number;
}

export interface TestMention extends TestPlace {
  text: string;
  named: Named;
  /** The key of the requirement that it counts for. Null if that is gone, or in doubt. */
  meant: string | null;
}

const FOLDERS = ['test', 'tests', '__tests__', 'spec', 'specs', 'e2e', 'testing', 'integration', '*.tests', '*.test'];
const FILES = [
  '*.test.*',
  '*.spec.*',
  '*.cy.*',
  '*_test.*',
  '*_tests.*',
  '*_spec.*',
  'test_*',
  'test-*',
  'test.*',
  'tests.*',
  '*.feature',
  '*.bats',
];
/** These need their capital, or `latest.js` would be a test. */
const CLASSES = ['*Test.*', '*Tests.*', '*Spec.*', '*IT.java'];
/** Prose and data, such as the plans under specs/ and the reports of a test run. */
const NO_CODE = [
  'md',
  'mdx',
  'markdown',
  'txt',
  'rst',
  'adoc',
  'xml',
  'html',
  'json',
  'jsonl',
  'csv',
  'svg',
  'snap',
  'lock',
  'log',
];

function pathsOfTests(project: Project): string[] {
  const chosen = setting(project, 'tests.paths') as string[] | undefined;
  const usual = [
    ...[...FOLDERS.map((name) => `${name}/**`), ...FILES].map((glob) => `:(glob,icase)**/${glob}`),
    ...CLASSES.map((glob) => `:(glob)**/${glob}`),
    ...NO_CODE.map((ending) => `:(exclude,glob,icase)**/*.${ending}`),
  ];
  return [
    ...(chosen?.map((glob) => `:(glob)${glob}`) ?? usual),
    ':(exclude,glob)**/.sudocode/**',
    ':(exclude,glob)**/node_modules/**',
  ];
}

export const keyOfNamed = ({ spec, key }: Named) => `${spec}#${key}`;

/** A minified bundle or a blob of data names nothing on purpose. */
const LONGEST_LINE = 2000;
const LINES_THAT_FOLLOW = 2;

export class Tests {
  readonly names: TestNames;
  private readonly traces: Map<string, Trace>;
  private readonly former = new Set<string>();

  constructor(
    private readonly project: Project,
    view: View,
    specs: Map<string, Wording>,
    /** With these, a test follows its requirement when the labels shift. */
    private readonly history?: { traces: Trace[]; past: Past },
  ) {
    const owners = once(() => {
      const others = tracedSpecs(view)
        .filter(({ id }) => !specs.has(id))
        .map(({ id }) => wordingOf(view, id));
      const labelled = [...specs.values(), ...others].filter(({ isLabelled }) => isLabelled);
      return countBy(
        labelled.flatMap(({ items }) => [...new Set(items.map(({ key }) => citedKeyOf(key)))]),
        String,
      );
    });
    this.traces = new Map(history?.traces.map((trace) => [trace.work.id, trace]));
    // A test may still have a label that its requirement has lost.
    const withFormer = new Map(
      [...specs].map(([id, wording]) => {
        const keys = new Set(wording.items.map(({ key }) => key));
        const former = [...(this.traces.get(id)?.work.shifted().values() ?? [])].filter(({ key }) => !keys.has(key));
        for (const { key } of former) this.former.add(keyOfNamed({ spec: id, key }));
        return [id, { ...wording, items: [...wording.items, ...former] }];
      }),
    );
    this.names = new TestNames(
      withFormer,
      (named) => (owners()[citedKeyOf(named.key)] ?? 0) === (this.former.has(keyOfNamed(named)) ? 0 : 1),
    );
  }

  /** One `git grep` of the tracked tests. Outside git there are none. */
  readonly lines = once(() => {
    const { project } = this;
    const lines = project.repo ? linesMatching(project.root, this.names.patterns(), pathsOfTests(project)) : [];
    return lines.filter(({ text }) => text.length <= LONGEST_LINE);
  });

  readonly mentions = once((): TestMention[] => {
    const shapeOf = ({ path, text }: { path: string; text: string }) => `${path} ${text.replace(/[^\p{L}]+/gu, '')}`;
    const shapes = countBy(this.lines(), shapeOf);
    const linesOf = memoize((path: string) =>
      String(unlessFailing(() => readBytes(this.project.root, path, LIMITS.markdownBytes)) ?? '').split('\n'),
    );
    // Lines that differ only in their label are told apart by what follows them.
    const wordsAt = (at: TestPlace & { text: string }) =>
      shapes[shapeOf(at)]! > 1
        ? [at.text, ...linesOf(at.path).slice(at.line, at.line + LINES_THAT_FOLLOW)].join('\n')
        : at.text;
    const meant = ({ spec, key }: Named, at: TestPlace & { text: string }) =>
      this.history ? meaningOf(this.traces.get(spec)!, this.history.past, key, at.path, () => wordsAt(at)) : key;
    return this.lines().flatMap(({ path, line, text }) => {
      // A label that stands both with its spec and bare is not in doubt.
      const all = this.names.in(text).sort((a, b) => Number(!a.isInDoubt) - Number(!b.isInDoubt));
      return [...new Map(all.map((named) => [keyOfNamed(named), named])).values()].map((named) => ({
        path,
        line,
        text,
        named,
        meant: named.isInDoubt ? null : meant(named, { path, line, text }),
      }));
    });
  });

  private readonly byMeaning = once(() =>
    groupBy(this.mentions(), ({ named, meant }) => meant && keyOfNamed({ spec: named.spec, key: meant })),
  );

  of = (named: Named): TestPlace[] =>
    this.byMeaning()
      .get(keyOfNamed(named))
      ?.map(({ path, line }) => ({ path, line })) ?? [];

  /** The tests of a spec's labels that do not count as they read. */
  notesOn(spec: string, labelOf: (key: string) => string): string[] {
    const own = this.mentions().filter(({ named }) => named.spec === spec);
    const inDoubt = own.filter(({ named }) => named.isInDoubt && !this.former.has(keyOfNamed(named)));
    const shifted = own.filter(({ named, meant }) => !named.isInDoubt && meant !== named.key);
    const said = ({ path, line, named }: TestMention) => `${labelOf(named.key)} in ${place(path, line)}`;
    const withMeaning = (each: TestMention) =>
      `${said(each)} ${each.meant ? `is now ${labelOf(each.meant)}` : 'is gone'}`;
    return [
      inDoubt[0] &&
        `Another spec has the same labels, so these tests count for neither: ${someOf(inDoubt.map(said))}. Write them as ${spec}#${labelOf(inDoubt[0].named.key)}.`,
      shifted[0] &&
        `The labels have moved since these tests were written: ${someOf(shifted.map(withMeaning))}. Each counts for the requirement that it meant. Correct their labels.`,
    ].filter((note) => note !== undefined);
  }
}

/** The trace of a spec, which may be an editor's unsaved one, with each requirement's tests. */
export function tracedWithTests(project: Project, view: View, spec: Entity, past: Past) {
  const trace = traceOf(view, spec, past);
  const { requirements, work } = trace;
  const tests = new Tests(project, view, new Map([[spec.id, work.today]]), { traces: [trace], past });
  return requirements.map((each) => ({ ...each, tests: tests.of({ spec: spec.id, key: each.key }) }));
}
