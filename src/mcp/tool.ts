import * as z from 'zod';
import { memoize } from '../model/collections.js';
import type { Project } from '../operations/project/project.js';

export interface Tool {
  name: string;
  description: string;
  readOnly: boolean;
  schema: z.ZodType;
  /** What the client is shown, when that is not derived from `schema`. */
  jsonSchema?: Record<string, unknown>;
  /** Returns text, or data to send as JSON. */
  run: (project: Project, args: never) => Promise<unknown>;
}

// Every word of a description is read by the agent in every session, so each is as short as it can be.
export const text = (description: string) => z.string().describe(description);
export const maybeText = (description: string) => z.string().optional().describe(description);
export const maybeCount = (description: string) => z.int().min(0).optional().describe(description);
export const maybeFlag = (description: string) => z.boolean().optional().describe(description);
export const maybeOneOf = (choices: readonly string[], description: string) =>
  z.enum(choices).optional().describe(description);

export const PAGE = { limit: maybeCount('Page size'), offset: maybeCount('Items to skip') };

/** Strict, because a misspelt argument would otherwise drop the agent's text without a word. */
const define =
  (readOnly: boolean) =>
  <Shape extends z.ZodRawShape>(
    name: string,
    description: string,
    shape: Shape,
    run: (project: Project, args: z.infer<z.ZodObject<Shape>>) => Promise<unknown>,
  ): Tool => ({
    name,
    description,
    readOnly,
    schema: z.strictObject({ ...shape, worktree: maybeText('Worktree path') }),
    run,
  });

export const reading = define(true);
export const writing = define(false);

/** Without the keywords that tell an agent nothing. */
export const jsonSchemaOf = memoize(({ schema, jsonSchema }: Tool): Record<string, unknown> => {
  const isNoise = (key: string, value: unknown) =>
    key === '$schema' ||
    (key === 'additionalProperties' && value === false) ||
    (key === 'minimum' && value === 0) ||
    (typeof value === 'number' && Math.abs(value) === Number.MAX_SAFE_INTEGER);
  const whole = z.toJSONSchema(schema, { io: 'input' });
  const trimmed = JSON.stringify(whole, (key, value: unknown) => (isNoise(key, value) ? undefined : value));
  return jsonSchema ?? (JSON.parse(trimmed) as Record<string, unknown>);
});
