/** Where a value is in the file, such as `["redirects", 2, "source"]`. */
export type JsonPath = (string | number)[];

/** A fault at a place in the file. `readVercelJson` adds the line. */
export class ConfigError extends Error {
  constructor(
    readonly path: JsonPath,
    message: string,
  ) {
    super(message);
  }
}

/** `redirects[2].source` */
export function formatPath(path: JsonPath): string {
  return path
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`))
    .join("")
    .slice(1);
}
