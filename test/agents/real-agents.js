// Drives the real agent programs with a scripted model: npm run test:agents [-- claude codex gemini]
import assert from 'node:assert/strict';
import { execFile, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { mockGitHub } from '../support/github.js';
import { scriptedModel } from './scripted-model.js';

const ROOT = path.join(import.meta.dirname, '..', '..');

// It starts itself again with an empty environment, in a network that has only loopback.
if (!process.env.ISOLATED) {
  const inside = ['-rn', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh', ...process.argv];
  process.exit(
    spawnSync('unshare', inside, { stdio: 'inherit', env: { PATH: process.env.PATH, ISOLATED: '1' } }).status ?? 1,
  );
}

const PARTS = ['add', 'double', 'quadruple'];
const CODE = [
  'export const add = (a, b) => a + b;',
  "import { add } from './add.js';\nexport const double = (a) => add(a, a);",
  "import { double } from './double.js';\nexport const quadruple = (a) => double(double(a));",
];

const [QUESTION, ANSWER] = ['May double use add?', 'Yes, build on add.'];

function script(prompt, done) {
  if (prompt.includes('# The change'))
    return {
      say: 'I read it.\n\n```json\n{"findings": [{"severity": "P3", "text": "Add a comment."}]}\n```\nThat is all.',
    };
  const [, id, name] = /# (i-\w+) Write (\w+)/.exec(prompt) ?? [];
  // The first attempt at the second part only asks, and names no issue of its own.
  if (name === 'double' && !prompt.includes(ANSWER))
    return done
      ? { say: 'I have asked.' }
      : { mcp: ['add_feedback', { id: /## Spec: (s-\w+)/.exec(prompt)[1], type: 'request', content: QUESTION }] };
  const steps = [
    { write: [`${name}.js`, `${CODE[PARTS.indexOf(name)]}\n`] },
    { shell: 'npm test' },
    { shell: `sudocode comment ${id} by-command` },
    { mcp: ['add_feedback', { to_id: id, content: 'by-tool' }] },
  ];
  return (id && steps[done]) || { say: `Mind that ${name} throws.` };
}

async function trial(agent) {
  // Codex refuses a home under the system's temporary folder.
  const home = fs.mkdtempSync(path.join('/var/tmp', 'sudocode-agents-'));
  const [model, github, cwd] = [await scriptedModel(script), await mockGitHub(), path.join(home, 'app')];
  const write = (name, text) => (
    fs.mkdirSync(path.dirname(path.join(home, name)), { recursive: true }),
    fs.writeFileSync(path.join(home, name), text)
  );
  const env = {
    ...github.env,
    ...{
      HOME: home,
      PATH: `${home}/bin:${process.env.PATH}`,
      NO_PROXY: '127.0.0.1',
      no_proxy: '127.0.0.1',
      HTTPS_PROXY: '',
      https_proxy: '',
    },
    ...{ ANTHROPIC_API_KEY: 'dummy', ANTHROPIC_BASE_URL: model.url, CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1' },
    ...{
      DUMMY_KEY: 'dummy',
      GEMINI_API_KEY: 'dummy',
      GOOGLE_GEMINI_BASE_URL: model.url,
      GEMINI_MODEL: 'gemini-2.5-pro',
    },
  };
  write('.gitconfig', '[user]\nname = Test\nemail = test@example.com\n');
  write(
    '.gemini/settings.json',
    '{"security": {"auth": {"selectedType": "gemini-api-key"}}, "privacy": {"usageStatisticsEnabled": false}}',
  );
  write(
    '.codex/config.toml',
    `model = "scripted"\nmodel_provider = "scripted"\n[model_providers.scripted]\nname = "scripted"\nbase_url = "${model.url}/v1"\nenv_key = "DUMMY_KEY"\n[projects."${cwd}"]\ntrust_level = "trusted"\n`,
  );
  write(
    'app/package.json',
    JSON.stringify({ type: 'module', scripts: { test: 'node check.js' }, dependencies: { greeting: 'file:greeting' } }),
  );
  write('app/greeting/index.js', "module.exports = 'checked';");
  write(
    'app/check.js',
    "import fs from 'node:fs';\nimport word from 'greeting';\nfor (const name of fs.readdirSync('.')) if (/^[adq].*js$/.test(name)) await import(`./${name}`);\nconsole.log(word, fs.readFileSync('.env', 'utf8'));\n",
  );
  for (const [name, text] of Object.entries({
    '.env': 'with-env',
    '.gitignore': '.env\nnode_modules\n',
    '.worktreeinclude': '.env\n',
    'greeting/package.json': '{"name": "greeting"}',
  }))
    write(`app/${name}`, text);
  fs.mkdirSync(path.join(home, 'bin'));
  for (const name of ['sudocode', 'sudocode-mcp'])
    fs.symlinkSync(path.join(ROOT, 'bin', `${name}.js`), path.join(home, 'bin', name));

  const sh = (command) =>
    new Promise((done, fail) => {
      execFile('sh', ['-ec', command], { cwd, env, timeout: 240_000 }, (error, stdout, stderr) =>
        error ? fail(new Error(`${command}\n${stderr}${stdout}`)) : done(stderr + stdout),
      ).stdin.end();
    });
  const created = async (words) => JSON.parse(await sh(`sudocode --json ${words}`)).id;
  try {
    await sh(
      `git init -q -b main; git init -q --bare ../remote; git remote add origin ../remote; npm install --offline; sudocode init; sudocode setup ${agent}`,
    );
    await sh("sudocode config set gate 'npm test'; sudocode config set worktree.setup 'npm ci --offline'");
    const spec = await created("spec create Arithmetic -d '## Acceptance criteria\n\n- It quadruples'");
    const ids = [];
    for (const name of PARTS) ids.push(await created(`issue create 'Write ${name}' --implements ${spec}`));
    await sh(
      `sudocode dep add ${ids[1]} ${ids[0]}; sudocode dep add ${ids[2]} ${ids[1]}; git add -A; git commit -qm Plan; git switch -qc feature`,
    );

    // The set-up alone, with none of a preset's arguments.
    await sh(
      {
        claude: 'claude --print Hello',
        // A user trusts the hook under /hooks. Here it is the only one, in a home of its own.
        codex: 'codex exec --dangerously-bypass-hook-trust Hello',
        gemini: 'GEMINI_CLI_TRUST_WORKSPACE=true gemini -p Hello',
      }[agent],
    );
    assert.match(model.requests.join(), /upsert_issue/, "the set-up did not give it our MCP server's tools");
    assert.match(model.requests.join(), /sudocode-implement/, 'the set-up did not give it our skills');

    assert.match(model.requests.join(), /Ready \(1\)[^"]*Write add/, 'the set-up did not brief it');

    const run = `sudocode run ${spec} --agent ${agent} --reviewer ${agent} --merge --pr`;
    const asked = await sh(`${run} || true`);
    assert.match(asked, new RegExp(`asks +${ids[1]}[^]*${QUESTION}`));
    const [question] = JSON.parse(await sh('sudocode --json feedback list --type request'));
    assert.equal(question.from_id, ids[1], 'the question did not come from the issue of the run');
    await sh(`sudocode feedback reply ${question.id} '${ANSWER}'`);
    const output = asked + (await sh(run));
    console.log(output);
    assert.equal(JSON.parse(await sh(`sudocode --json show ${ids[0]}`)).close_reason, 'Mind that add throws.');
    assert.match(model.requests.join(), /What its blockers concluded[^"]*Mind that double throws/);
    assert.match(github.pulls[0].body, /Mind that quadruple throws/);
    assert.equal(
      model.results.filter((text) => text.includes('checked with-env')).length,
      3,
      'it could not run the check',
    );
    const items = JSON.parse(await sh('sudocode --json feedback list --status all'));
    const feedback = items.map(({ content }) => content);
    assert.equal(items.find(({ content }) => content.includes('by-tool'))?.agent, agent, "the tool's author");
    for (const text of ['by-command', 'by-tool', 'Add a comment.'])
      assert.equal(feedback.filter((each) => each.includes(text)).length, 3, text);
    assert.match(output, /npm test[^]*500 tokens in, 50 out[^]*Pull request: /);
    assert.match(github.pulls[0].body, /Write quadruple[^]*It quadruples[^]*Passed/);
    assert.match(await sh('git -C ../remote show feature:quadruple.js'), /double\(double/);
    console.log(`${agent} passed: ${await sh(`${agent} --version`)}`);
  } catch (error) {
    console.error(
      `${agent} failed: ${error.message}\nTool results:\n${model.results
        .slice(0, 4)
        .map((text) => text.slice(0, 600))
        .join('\n')}`,
    );
    process.exitCode = 1;
  } finally {
    model.close();
    github.close();
    fs.rmSync(home, { recursive: true, force: true });
  }
}

for (const agent of process.argv.length > 2 ? process.argv.slice(2) : ['claude', 'codex', 'gemini']) await trial(agent);
