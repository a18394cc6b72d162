import { compilePattern, PatternError, type Program } from "../pattern/program";

/** Why the edge could not run a route. `field` is a path into the route, such as `has.0.value`. */
export class RouteError extends Error {
  override readonly name = "RouteError";

  constructor(
    readonly field: string,
    message: string,
  ) {
    super(message);
  }
}

export function compileField(field: string, source: string, ignoreCase: boolean): Program {
  try {
    return compilePattern(source, ignoreCase);
  } catch (error) {
    // The parser can take more nesting than the compiler's own recursion.
    if (error instanceof RangeError)
      throw new RouteError(field, "The pattern is nested too deeply.");
    throw error instanceof PatternError
      ? new RouteError(field, `The pattern ${error.message}.`)
      : error;
  }
}
