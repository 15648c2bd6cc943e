/** Some clients send every argument as text. This reads it as the schema's type, where only one reading is possible. */
export function coerced(value: unknown, schema: { type?: string; items?: { type?: string } } | undefined): unknown {
  if (schema?.type === 'string' && typeof value === 'number') return String(value);
  if (typeof value !== 'string' || !schema?.type || schema.type === 'string') return value;
  const text = value.trim();
  if (!text || text === 'null') return undefined;
  if (schema.type === 'boolean') return /^(true|false)$/i.test(text) ? text.length === 4 : value;
  if (schema.type === 'array' && schema.items?.type === 'string' && !text.startsWith('[')) return text.split(',');
  try {
    return JSON.parse(text);
  } catch {
    return value;
  }
}
