import http from 'node:http';
import { json } from 'node:stream/consumers';

// A stand-in for three model APIs. `script(prompt, done)` gives the next step after `done` tool results:
// {write: [path, text]}, {shell: command}, {mcp: [tool, arguments]} or {say: text}.

const events = (list) =>
  list.map((event) => `${event.type ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`).join('');

function anthropic({ messages }, next) {
  const results = messages.flatMap(({ content }) => content).filter(({ type }) => type === 'tool_result');
  const { write, shell, mcp, say } = next(messages, results);
  const [name, input] = write
    ? ['Write', { file_path: write[0], content: write[1] }]
    : shell
      ? ['Bash', { command: shell }]
      : [`mcp__sudocode__${mcp?.[0]}`, mcp?.[1]];
  const usage = { input_tokens: 100, output_tokens: 10 };
  return events([
    {
      type: 'message_start',
      message: {
        id: `msg_${Math.random()}`,
        type: 'message',
        role: 'assistant',
        model: 'scripted',
        content: [],
        usage,
      },
    },
    {
      type: 'content_block_start',
      index: 0,
      content_block: say
        ? { type: 'text', text: '' }
        : { type: 'tool_use', id: `toolu_${results.length}`, name, input: {} },
    },
    {
      type: 'content_block_delta',
      index: 0,
      delta: say
        ? { type: 'text_delta', text: say }
        : { type: 'input_json_delta', partial_json: JSON.stringify(input) },
    },
    { type: 'content_block_stop', index: 0 },
    { type: 'message_delta', delta: { stop_reason: say ? 'end_turn' : 'tool_use' }, usage },
    { type: 'message_stop' },
  ]);
}

function openai({ input }, next) {
  const results = input.filter(({ type }) => type?.endsWith('_output'));
  const { write, shell, mcp, say } = next(input, results);
  const call = (name, given, more) => ({
    type: 'function_call',
    call_id: `call_${results.length}`,
    name,
    arguments: JSON.stringify(given),
    ...more,
  });
  const patch =
    write &&
    `apply_patch <<'END'\n*** Begin Patch\n*** Add File: ${write[0]}\n+${write[1].trimEnd().replaceAll('\n', '\n+')}\n*** End Patch\nEND`;
  const item = say
    ? { type: 'message', role: 'assistant', id: 'message', content: [{ type: 'output_text', text: say }] }
    : mcp
      ? call(...mcp, { namespace: 'mcp__sudocode' })
      : call('exec_command', { cmd: shell ?? patch, login: false });
  return events([
    { type: 'response.created', response: { id: 'response' } },
    { type: 'response.output_item.done', item },
    {
      type: 'response.completed',
      response: { id: 'response', usage: { input_tokens: 100, output_tokens: 10, total_tokens: 110 } },
    },
  ]);
}

function google({ contents }, next) {
  const { write, shell, mcp, say } = next(
    contents,
    contents.flatMap(({ parts }) => parts).filter((part) => part.functionResponse),
  );
  const [name, args] = write
    ? ['write_file', { file_path: write[0], content: write[1] }]
    : shell
      ? ['run_shell_command', { command: shell }]
      : [`mcp_sudocode_${mcp?.[0]}`, mcp?.[1]];
  const content = { role: 'model', parts: [say ? { text: say } : { functionCall: { name, args } }] };
  return events([
    {
      candidates: [{ content, finishReason: 'STOP' }],
      usageMetadata: { promptTokenCount: 100, candidatesTokenCount: 10, totalTokenCount: 110 },
    },
  ]);
}

export async function scriptedModel(script) {
  const model = { results: [], requests: [] };
  const next = (conversation, results) => {
    if (results.length) model.results.push(JSON.stringify(results.at(-1)));
    return script(JSON.stringify(conversation), results.length);
  };
  const server = http.createServer(async (request, response) => {
    const speak = [
      [/\/messages(\?|$)/, anthropic],
      [/\/responses$/, openai],
      [/streamGenerateContent/, google],
    ].find(([path]) => path.test(request.url))?.[1];
    if (!speak || request.method !== 'POST') return response.writeHead(404).end('{}');
    const body = await json(request);
    model.requests.push(JSON.stringify(body));
    response.writeHead(200, { 'content-type': 'text/event-stream' }).end(speak(body, next));
  });
  await new Promise((done) => server.listen(0, '127.0.0.1', done));
  return Object.assign(model, { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close() });
}
