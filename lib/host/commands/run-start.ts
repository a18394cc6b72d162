import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { quote } from "@/lib/cli/command-line";
import { describeSource } from "@/lib/cli/commands/deployments";
import type { Invocation } from "@/lib/cli/invocation";
import type { Success } from "@/lib/cli/outcome";
import { table } from "@/lib/cli/output";
import { readSettings, type Settings } from "../settings";
import { SHORT_LIFE_FLAGS } from "../short-life";
import type { Shutdown } from "../shutdown";
import type { Started } from "../start/start";
import { adoptSockets } from "../systemd/socket-activation";
import { Predecessor } from "../upgrade/predecessor";
import { runServer } from "./run-server";

function describe(started: Started, { acme, frontDoor }: Settings): Success {
  const { url, edgeUrl, tlsUrl, regions, isCluster, teamId, featured, setupUrl } = started;
  const siteUrl = featured?.url ?? edgeUrl;
  const rows = [
    setupUrl
      ? ["Dashboard", setupUrl, "(one-time link: it makes you the owner)"]
      : ["Dashboard", url],
  ];
  if (started.controlUrl) rows.push(["Control port", started.controlUrl]);
  if (edgeUrl && siteUrl) {
    const origin = featured?.production && describeSource(featured.production);
    rows.push([
      "Site",
      origin ? `${siteUrl} → ${origin}` : `${siteUrl} (add a project in the dashboard)`,
    ]);
    // An ordered certificate is for a name, so the port's own address would not open.
    const ordered =
      acme &&
      tlsUrl &&
      `Port ${new URL(tlsUrl).port || 443}, with certificates from ${new URL(acme.directory).host}`;
    if (tlsUrl) rows.push(["HTTPS", ordered || tlsUrl]);
    rows.push(["Regions", `${regions.join(", ")}${isCluster ? "" : " (simulated)"}`]);
  }
  const warnings = featured?.production?.warnings ?? [];
  const lines = ["", ...table(rows), ...warnings.map((warning) => `  Warning: ${warning}`)];
  if (acme && setupUrl && frontDoor.dashboardHostname)
    lines.push(
      "",
      `  The link opens once ${frontDoor.dashboardHostname} has its certificate. If that fails, the cause is logged here.`,
    );
  const curl = {
    command: `curl -s -o /dev/null -D - ${quote(`${siteUrl}/`)}`,
    when: "Run this twice, and watch x-vercel-cache",
  };
  return {
    message: "Selvedge is running. Press Ctrl-C to stop it.",
    data: {
      url,
      controlUrl: started.controlUrl,
      edgeUrl,
      tlsUrl,
      teamId,
      projectId: featured?.id ?? null,
      regions,
      setupUrl,
      warnings: warnings.length > 0 ? warnings : undefined,
    },
    lines,
    next: featured && edgeUrl ? [curl] : [],
    announce: true,
  };
}

/** A data folder for `--throwaway`, which is removed at shutdown. */
async function temporaryDataFolder(shutdown: Shutdown): Promise<string> {
  for (const flag of SHORT_LIFE_FLAGS) setFlagsFromString(flag);
  const folder = await mkdtemp(join(tmpdir(), "selvedge-throwaway-"));
  shutdown.add("release", () => rm(folder, { recursive: true, force: true }));
  return folder;
}

export async function runStart(invocation: Invocation): Promise<Success> {
  const predecessor = Predecessor.find();
  const activation = adoptSockets(invocation, "start");
  const listeners = predecessor?.handover.listeners ?? activation.listeners;
  const settings = await readSettings(invocation);
  // `--workers auto` might count other cores by now.
  if (listeners.peers) settings.workers.count = listeners.peers.length;
  const [, program = "", ...typed] = process.argv;
  const commandLine =
    settings.dev || invocation.flag("throwaway")
      ? undefined
      : {
          program,
          args: [...typed, ...activation.flags],
          env: { ...process.env },
          cwd: process.cwd(),
        };
  // Next.js reports its progress on the console, and stdout is for the result alone.
  console.log = console.info = settings.dev ? console.error : () => {};
  return runServer(invocation, "control", async (shutdown) => {
    if (invocation.interactive) console.error("Starting Selvedge…");
    if (invocation.flag("throwaway")) {
      if (!invocation.text("data")) settings.dataFolder = await temporaryDataFolder(shutdown);
      // However a parent ends, its child's stdin closes.
      process.stdin.resume().once("close", () => process.emit("SIGTERM"));
    }
    const { start } = await import("../start/start");
    return describe(
      await start(settings, shutdown, { listeners, predecessor, commandLine }),
      settings,
    );
  });
}
