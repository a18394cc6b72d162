import { styleText } from "node:util";
import { plural } from "@/lib/protocol/text/counts";
import { plainJson, plainText } from "@/lib/protocol/text/plain-text";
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

type Colour = "green" | "red" | "yellow" | "dim";

/** A line that starts with one of these is part of a diff or a checklist, or a warning. */
const MARKS: Record<string, Colour> = {
  "+": "green",
  "-": "red",
  "~": "yellow",
  "Warning:": "yellow",
  "✓": "green",
  "✗": "red",
  "!": "yellow",
};

function paint(colour: Colour, text: string, { json }: OutputMode): string {
  return json || process.env.NO_COLOR || process.env.TERM === "dumb"
    ? text
    : styleText(colour, text);
}

function toJson(value: object): string {
  return plainJson(JSON.stringify(value));
}

function detail(line: string, mode: OutputMode): string {
  const colour = MARKS[/^ {2}([-+~✓✗!]|Warning:) /.exec(line)?.[1] ?? ""];
  return colour ? paint(colour, plainText(line), mode) : plainText(line);
}

/** A terminal that shows the JSON needs no second copy of its message. */
function wantsText({ json }: OutputMode): boolean {
  return !json || !process.stdout.isTTY;
}

function write(stream: NodeJS.WriteStream, lines: string[], { secret = "" }: OutputMode): void {
  const text = `${lines.join("\n")}\n`;
  stream.write(secret.length >= MIN_SECRET_LENGTH ? text.replaceAll(secret, "<token>") : text);
}

function suggestions(next: Suggestion[], mode: OutputMode): string[] {
  return next.flatMap(({ command, when }) => [
    "",
    `  ${paint("dim", plainText(when), mode)}`,
    `  ${plainText(command)}`,
  ]);
}

export function printSuccess(
  { message, data, lines = [], next = [], announce, raw }: Success,
  mode: OutputMode,
): void {
  if (raw !== undefined) return void process.stdout.write(raw);
  const text = [
    `${paint("green", "✓", mode)} ${plainText(message)}`,
    ...lines.map((line) => detail(line, mode)),
    ...suggestions(next, mode),
  ];
  if (!mode.json) return write(process.stdout, text, mode);
  if (announce) write(process.stderr, text, mode);
  write(process.stdout, [toJson({ status: "ok", ...data, message, next })], mode);
}

export function printFailure({ status, reason, message, extra }: CliError, mode: OutputMode): void {
  const { next = [], data, lines = [] } = extra;
  const cause = `${paint("red", "Error:", mode)} ${plainText(message)}`;
  const text = [...lines.map((line) => detail(line, mode)), cause];
  if (wantsText(mode))
    write(process.stderr, mode.json ? text : [...text, ...suggestions(next, mode)], mode);
  if (mode.json) write(process.stdout, [toJson({ status, reason, message, ...data, next })], mode);
}

export function printEvent(data: object, line: string, mode: OutputMode): void {
  write(process.stdout, [mode.json ? toJson(data) : plainText(line)], mode);
}

export function printNotice(line: string, mode: OutputMode): void {
  write(process.stderr, [plainText(line)], mode);
}

/** Rows as indented lines with their columns aligned. */
export function table(rows: string[][]): string[] {
  const width = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const widths = rows[0]?.map((_, column) => width(column)) ?? [];
  return rows.map((row) =>
    `  ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ")}`.trimEnd(),
  );
}

/** A table under its headings, or nothing where there are no rows. */
export function listing(headings: string[], rows: string[][]): string[] {
  return rows.length > 0 ? table([headings, ...rows]) : [];
}

/** The result of a command that lists things, one to a row, under a count of them. */
export function listResult(
  noun: string,
  data: object,
  headings: string[],
  rows: string[][],
): Success {
  return { message: `${plural(rows.length, noun)}.`, data, lines: listing(headings, rows) };
}

export const isoDay = (atMs: number) => new Date(atMs).toISOString().slice(0, 10);
export const isoTime = (atMs: number) => `${new Date(atMs).toISOString().slice(0, 19)}Z`;

let showsProgress = true;

/** Turns progress off, so that a terminal shows only the JSON. */
export function muteProgress(): void {
  showsProgress = false;
}

/** Shows a person how far a long job has got, on one line of stderr. Call it with nothing to clear the line. */
export function showProgress(text?: string): void {
  if (showsProgress && process.stderr.isTTY)
    process.stderr.write(`\r\u001b[K${plainText(text ?? "")}`);
}

/** Prints the details that precede a confirmation. */
export function showDetails(lines: string[]): void {
  process.stderr.write(`${lines.map((line) => detail(line, { json: false })).join("\n")}\n`);
}
