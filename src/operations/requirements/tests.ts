import { linesMatching } from '../../git/grep.js';
import { addTo, countBy, once } from '../../model/collections.js';
import type { Entity } from '../../model/entity.js';
import { citedKeyOf } from '../../planning/requirements/labels.js';
import { TestNames, type Named } from '../../planning/requirements/test-names.js';
import type { Wording } from '../../planning/requirements/wording.js';
import type { View } from '../../store/cache/view.js';
import { wordingOf } from '../../store/cache/wordings.js';
import type { Project } from '../project/project.js';
import { setting } from '../project/settings.js';
import type { Past } from './past.js';
import { tracedSpecs, traceOf } from './trace.js';

// The tests that name requirements. See docs/tracing.md.

export interface TestPlace {
  /** Relative to the project's folder. */
  path: string;
  line: number;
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

export class Tests {
  readonly names: TestNames;

  constructor(
    private readonly project: Project,
    view: View,
    specs: Map<string, Wording>,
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
    this.names = new TestNames(specs, ({ key }) => owners()[citedKeyOf(key)] === 1);
  }

  /** One `git grep` of the tracked tests. Outside git there are none. */
  readonly lines = once(() => {
    const { project } = this;
    const lines = project.repo ? linesMatching(project.root, this.names.patterns(), pathsOfTests(project)) : [];
    return lines.filter(({ text }) => text.length <= LONGEST_LINE);
  });

  private readonly places = once(() => {
    const found = new Map<string, TestPlace[]>();
    for (const { path, line, text } of this.lines())
      for (const key of new Set(this.names.in(text).map(keyOfNamed))) addTo(found, key, { path, line });
    return found;
  });

  of = (named: Named): TestPlace[] => this.places().get(keyOfNamed(named)) ?? [];
}

/** The trace of a spec, which may be an editor's unsaved one, with each requirement's tests. */
export function tracedWithTests(project: Project, view: View, spec: Entity, past: Past) {
  const { requirements, work } = traceOf(view, spec, past);
  const tests = new Tests(project, view, new Map([[spec.id, work.today]]));
  return requirements.map((each) => ({ ...each, tests: tests.of({ spec: spec.id, key: each.key }) }));
}
