// Makes up a project: seeded, so that every run times the same text.

const WORDS = `session token cache index route worker queue schema request response retry timeout parser event stream
  config migration client server upload render layout filter export import review branch commit handler adapter storage
  validate refresh expire measure resolve persist notify schedule compress encrypt paginate aggregate rollback
  the the the a a of to to and and in is for with when that on each must should not from before after`.split(/\s+/);
const TAGS = ['api', 'ui', 'db', 'auth', 'build', 'docs', 'perf', 'tests'];
const ISSUES_PER_SPEC = 9;

function seeded(state) {
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** Records as sudocode 0.2 writes them. As in public workspaces, an issue is about 3 KB, a spec 15 KB, and nine in ten are closed. */
export function generate(count) {
  const random = seeded(count);
  const below = (n) => Math.floor(random() * n);
  const times = (n, make) => Array.from({ length: n }, make);
  // One word in ten is rare, as the names in a code base are.
  const word = () => (below(10) ? WORDS[below(WORDS.length)] : WORDS[below(44)] + below(500).toString(36));
  const words = (n) => times(n, word).join(' ');
  const section = () =>
    [
      `## ${words(3)}`,
      times(3, () => `${words(12)}.`).join(' '),
      times(4, () => `- [${below(2) ? 'x' : ' '}] ${words(7)}`).join('\n'),
      ['```ts', ...times(4, () => `const ${word()} = ${word()}(${word()});`), '```'].join('\n'),
    ].join('\n\n');
  const idOf = (prefix, n) => `${prefix}-${(Math.imul(n + 1, 40503) % 36 ** 6).toString(36).padStart(6, '0')}`;
  const common = (id, n, sections) => ({
    id,
    uuid: times(32, () => below(16).toString(16))
      .join('')
      .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
    title: words(6),
    content: times(sections, section).join('\n\n'),
    priority: below(5),
    archived: 0,
    created_at: new Date(1.75e12 + n * 3.6e6).toISOString(),
    tags: [...new Set(times(2, () => TAGS[below(TAGS.length)]))],
  });

  const specs = times(Math.round(count / (ISSUES_PER_SPEC + 1)), (_, n) => common(idOf('s', n), n, 12 + below(24)));
  const issues = times(count - specs.length, (_, n) => {
    const [id, group] = [idOf('i', n), Math.floor(n / ISSUES_PER_SPEC)];
    const [spec, place] = [specs[group], n % ISSUES_PER_SPEC];
    const link = (type, to) => ({ from: id, from_type: 'issue', to, to_type: to[0] === 's' ? 'spec' : 'issue', type });
    const issue = common(id, n, 2 + below(6));
    const anchor = { line_number: 3, text_snippet: `${spec.content.split('\n')[2].slice(0, 50)}...` };
    const feedback = {
      id: `FB-${n}`,
      from_id: id,
      to_id: spec.id,
      feedback_type: 'comment',
      content: words(60),
      anchor,
    };
    return {
      ...issue,
      content: `Part of [[${spec.id}]].\n\n${issue.content}`,
      status: group % 10 ? 'closed' : 'open',
      relationships: [
        link('implements', spec.id),
        ...(place > 2 ? [link('depends-on', idOf('i', n - 1 - below(3)))] : []),
      ],
      ...(place % 4 === 1 && { feedback: [feedback] }),
    };
  });
  return { specs, issues };
}
