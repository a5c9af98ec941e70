/** Whether a value is a plain object, from any realm, or an instance of a class of the user's own. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}
