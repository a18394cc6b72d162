import { styleText } from "node:util";
import type { CliError, Success, Suggestion } from "./outcome";

export interface OutputMode {
  /** Never prompt, and put exactly one JSON object on stdout. */
  json: boolean;
  /** Removed from all output, wherever it turns up. */
  secret?: string;
}

/** Shorter text than this is no token, and hiding it would only garble the output. */
const MIN_SECRET_LENGTH = 16;

export function isNonInteractive(flags: { json?: unknown; nonInteractive?: unknown }): boolean {
  const inCi = !["", "0", "false"].includes(process.env.CI ?? "");
  return Boolean(
    flags.json || flags.nonInteractive || inCi || !process.stdin.isTTY || !process.stdout.isTTY,
  );
}

function paint(colour: "green" | "red" | "dim", text: string, { json }: OutputMode): string {
  return json || process.env.NO_COLOR ? text : styleText(colour, text);
}

/** Text from the server stays text: it cannot move the cursor or start a line of its own. */
function plain(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}

function write(stream: NodeJS.WriteStream, lines: string[], { secret = "" }: OutputMode): void {
  const text = `${lines.join("\n")}\n`;
  stream.write(secret.length >= MIN_SECRET_LENGTH ? text.replaceAll(secret, "<token>") : text);
}

function suggestions(next: Suggestion[], mode: OutputMode): string[] {
  return next.flatMap(({ command, when }) => [
    "",
    `  ${paint("dim", plain(when), mode)}`,
    `  ${plain(command)}`,
  ]);
}

export function printSuccess(
  { message, data, lines = [], next = [], announce }: Success,
  mode: OutputMode,
): void {
  const text = [
    `${paint("green", "✓", mode)} ${plain(message)}`,
    ...lines.map(plain),
    ...suggestions(next, mode),
  ];
  if (!mode.json) return write(process.stdout, text, mode);
  if (announce) write(process.stderr, text, mode);
  write(process.stdout, [JSON.stringify({ status: "ok", ...data, message, next })], mode);
}

export function printFailure({ status, reason, message, extra }: CliError, mode: OutputMode): void {
  const { next = [], data } = extra;
  const cause = `${paint("red", "Error:", mode)} ${plain(message)}`;
  write(process.stderr, mode.json ? [cause] : [cause, ...suggestions(next, mode)], mode);
  if (mode.json)
    write(process.stdout, [JSON.stringify({ status, reason, message, ...data, next })], mode);
}

/** Rows as indented lines with their columns aligned. */
export function table(rows: string[][]): string[] {
  const width = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const widths = rows[0]?.map((_, column) => width(column)) ?? [];
  return rows.map((row) =>
    `  ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ")}`.trimEnd(),
  );
}

/** Shows a person how far a long job has got, on one line of stderr. Call it with nothing to clear the line. */
export function showProgress(text?: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\u001b[K${plain(text ?? "")}`);
}

/** Shows a person what they are about to be asked about. */
export function showDetails(lines: string[]): void {
  process.stderr.write(`${lines.map(plain).join("\n")}\n`);
}
