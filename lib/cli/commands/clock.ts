import { parseDurationMs } from "@/lib/protocol/text/units";
import { ApiClient } from "../api-client";
import type { CommandSpec } from "../invocation";
import { CliError } from "../outcome";

export const clockCommand: CommandSpec = {
  path: "clock advance",
  summary: "Age the cache and move billing time (needs a server started with --test-clock)",
  operands: ["[duration]"],
  examples: ["clock advance 90s", "clock advance 30d"],
  async run(invocation) {
    const [duration] = await invocation.need({
      usage: "<duration>",
      question: "By how much? For example 90s.",
      value: invocation.operand(0),
    });
    const milliseconds = parseDurationMs(duration);
    if (!milliseconds)
      throw new CliError(
        "invalid_arguments",
        `The duration must be like 90s, 5m, 2h or 30d, not "${duration}".`,
      );
    const api = new ApiClient(invocation);
    const clock = await api.request<{ now: number }>("POST", "/api/selvedge/clock", {
      json: { milliseconds },
    });
    return {
      message: `The test clock now reads ${new Date(clock.now).toISOString()}.`,
      data: { ...clock, pending: api.pending },
    };
  },
};
