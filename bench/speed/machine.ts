/** Processes, cores and scratch space, through Linux's /proc. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { aptInstall, findOnPath } from "@/scripts/support/system-packages.mjs";

export const PROXY_CORE = "0";
export const OTHER_CORE = "1";
const MICROSECONDS_PER_TICK = 10_000;

export const scratch = mkdtempSync(join(tmpdir(), "selvedge-bench-"));
chmodSync(scratch, 0o755);
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

const PACKAGES = ["nginx-light", "varnish", "varnish-modules", "caddy", "wrk", "nghttp2-client"];

export function program(name: string): string {
  const path = findOnPath(name) ?? (aptInstall(...PACKAGES) && findOnPath(name));
  if (!path) throw new Error(`Install ${PACKAGES.join(", ")}.`);
  return path;
}

export function pin(pid: number, core: string): void {
  execFileSync("taskset", ["--all-tasks", "--pid", "--cpu-list", core, String(pid)]);
}

function proc(pid: number | string, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "latin1");
  } catch {
    return "";
  }
}

/** The fields of `stat` that follow the program's name. */
function stat(pid: number | string): number[] {
  return (proc(pid, "stat").split(") ").at(-1) ?? "").split(" ").map(Number);
}

export function parentOf(pid: number): number {
  return stat(pid)[1] ?? 0;
}

function descendants(parent: number): number[] {
  const children = readdirSync("/proc").filter(
    (pid) => /^\d+$/.test(pid) && stat(pid)[1] === parent,
  );
  return children.map(Number).flatMap((pid) => [pid, ...descendants(pid)]);
}

export function edgeProcesses(): number[] {
  return descendants(process.pid).filter((pid) => proc(pid, "cmdline").includes("dist/edge.js"));
}

export function cpuMicroseconds(pids: number[]): number {
  const ticks = pids.flatMap((pid) => stat(pid).slice(11, 13));
  return ticks.reduce((sum, count) => sum + count, 0) * MICROSECONDS_PER_TICK;
}

export function bytesWritten(pids: number[]): number {
  return pids.reduce((sum, pid) => sum + Number(/wchar: (\d+)/.exec(proc(pid, "io"))?.[1]), 0);
}

export function megabytes(pid: number, field: "VmRSS" | "VmHWM"): number {
  return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(proc(pid, "status"))?.[1]) / 1024;
}

export interface Server {
  name: string;
  url: string;
  pids: number[];
  stop(): Promise<unknown>;
}

/** Starts a server on one core, and waits until it answers. */
export async function startPinned(
  name: string,
  core: string,
  port: number,
  command: string[],
): Promise<Server> {
  const child = spawn("taskset", ["--cpu-list", core, ...command]);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const exited = once(child, "exit");
  const kill = () => child.kill();
  process.on("exit", kill);
  child.once("exit", () => process.off("exit", kill));
  const url = `http://127.0.0.1:${port}`;
  for (let tries = 0; !(await fetch(url, { method: "HEAD" }).catch(() => undefined)); tries++) {
    if (child.exitCode !== null || tries > 600) throw new Error(`${name} did not start. ${output}`);
    await setTimeout(100);
  }
  const pid = child.pid ?? 0;
  return { name, url, pids: [pid, ...descendants(pid)], stop: async () => child.kill() && exited };
}
