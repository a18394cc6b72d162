/** Compiles the patterns of routes within the limits, and names the field that is at fault. */

import { LIMITS } from "../limits";
import { formatCount } from "../text/counts";
import { compilePattern, PatternError, type Program } from "./program";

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
      throw new RouteError(field, "The pattern is nested too deeply; use fewer brackets.");
    throw error instanceof PatternError
      ? new RouteError(field, `The pattern ${error.message}.`)
      : error;
  }
}

type Compiled = { program?: Program | undefined };

/** Adds up the patterns of a list, since a few characters such as `a{9000}` take an edge a megabyte. */
export class PatternTally {
  private instructions = 0;

  add({ program, has, missing }: Compiled & Record<"has" | "missing", readonly Compiled[]>): void {
    for (const pattern of [{ program }, ...has, ...missing])
      this.count(pattern.program?.instructions.length ?? 0);
  }

  count(instructions: number): void {
    this.instructions += instructions;
    if (this.instructions <= LIMITS.patternInstructionsInAll) return;
    throw new RouteError(
      "src",
      `With counted repeats such as {1000} written out, the patterns take more than ${formatCount(LIMITS.patternInstructionsInAll)} instructions in all. Use smaller counts.`,
    );
  }
}
