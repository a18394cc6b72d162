import { parseDurationMs } from "@/lib/protocol/text/units";
import { ApiClient } from "../api-client";
import type { CommandSpec } from "../invocation";
import { invalidArguments } from "../outcome";

export const clockCommand: CommandSpec = {
  path: "clock advance",
  summary: "Age the cache and move billing time (needs a server started with --test-clock)",
  operands: ["[duration]"],
  examples: ["clock advance 90s", "clock advance 30d"],
  async run(invocation) {
    const duration = await invocation.needOperand("<duration>", "By how much? For example 90s.");
    const milliseconds = parseDurationMs(duration);
    if (!milliseconds)
      throw invalidArguments(`The duration must be like 90s, 5m, 2h or 30d, not "${duration}".`);
    const api = new ApiClient(invocation);
    const clock = await api.post<{ now: number }>("/api/selvedge/clock", { milliseconds });
    return {
      message: `The test clock now reads ${new Date(clock.now).toISOString()}.`,
      data: { ...clock, pending: api.pending },
    };
  },
};
