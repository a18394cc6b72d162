import { select } from "@clack/prompts";
import { expect, onTestFinished, test, vi } from "vitest";
import { CliError } from "./outcome";
import { printEvent, printFailure, printSuccess, showDetails } from "./output";
import { choose } from "./prompts";

vi.mock("@clack/prompts", () => ({ select: vi.fn(), isCancel: () => false }));

const TEXT = "a\u001b[2J\u009b2J\u0007\r\n✓ b\u2028\u202ec";
const CONTROLS = /[^\n\P{Cc}]|[\u2028\u202e]|^✓ b/mu;

function printed(json) {
  vi.stubEnv("NO_COLOR", "1");
  const [stdout, stderr] = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, "write").mockReturnValue(true),
  );
  onTestFinished(() => void vi.restoreAllMocks());
  const parts = { data: { TEXT }, lines: [TEXT], next: [{ command: TEXT, when: TEXT }] };
  printSuccess({ message: TEXT, ...parts }, { json });
  printFailure(new CliError("conflict", TEXT, parts), { json });
  printEvent({ TEXT }, TEXT, { json });
  showDetails([TEXT]);
  return [stdout, stderr].map(({ mock }) => mock.calls.join(""));
}

test("text from the server cannot steer a terminal or start a line", () => {
  for (const output of printed(false)) {
    expect(output).toContain("a [2J 2J   ✓ b  c");
    expect(output).not.toMatch(CONTROLS);
  }
});

test("nor in JSON, which keeps its value", () => {
  const [stdout, stderr] = printed(true);
  expect(stdout + stderr).not.toMatch(CONTROLS);
  const lines = stdout.trim().split("\n");
  expect(lines.map((line) => JSON.parse(line).TEXT)).toEqual([TEXT, TEXT, TEXT]);
});

test("nor in a prompt", async () => {
  await choose(TEXT, [{ id: "1", name: TEXT }]);
  const [{ message, options }] = vi.mocked(select).mock.lastCall;
  expect(message + options[0].label).not.toMatch(CONTROLS);
});
