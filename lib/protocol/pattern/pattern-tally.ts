import { LIMITS } from "../limits";
import { formatCount } from "../text/counts";
import type { Program } from "./program";
import { RouteError } from "./route-error";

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
      `With counted repeats such as {1000} written out, the patterns take more than ${formatCount(LIMITS.patternInstructionsInAll)} instructions in all.`,
    );
  }
}
