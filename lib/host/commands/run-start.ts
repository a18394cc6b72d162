import { quote } from "@/lib/cli/command-line";
import { describeSource } from "@/lib/cli/commands/deployments";
import type { Invocation } from "@/lib/cli/invocation";
import type { Success } from "@/lib/cli/outcome";
import { table } from "@/lib/cli/output";
import { readSettings } from "../settings";
import { Shutdown } from "../shutdown";
import type { Started } from "../start/start";
import { announce } from "./announce";
import { passingDataFolder, stopWithStdin } from "./throwaway";

function describe(started: Started): Success {
  const { url, edgeUrl, tlsUrl, regions, isCluster, teamId, featured, setupUrl } = started;
  const siteUrl = featured?.url ?? edgeUrl;
  const rows = [
    setupUrl
      ? ["Dashboard", setupUrl, "(one-time link: it makes you the owner)"]
      : ["Dashboard", url],
  ];
  if (edgeUrl && siteUrl) {
    const origin = featured?.production && describeSource(featured.production);
    rows.push([
      "Site",
      origin ? `${siteUrl} → ${origin}` : `${siteUrl} (add a project in the dashboard)`,
    ]);
    if (tlsUrl) rows.push(["HTTPS", tlsUrl]);
    rows.push(["Regions", `${regions.join(", ")}${isCluster ? "" : " (simulated)"}`]);
  }
  const warnings = featured?.production?.warnings ?? [];
  const curl = {
    command: `curl -s -o /dev/null -D - ${quote(`${siteUrl}/`)}`,
    when: "Run this twice, and watch x-vercel-cache",
  };
  return {
    message: "Selvedge is running. Press Ctrl-C to stop it.",
    data: {
      url,
      edgeUrl,
      tlsUrl,
      teamId,
      projectId: featured?.id ?? null,
      regions,
      setupUrl,
      warnings: warnings.length > 0 ? warnings : undefined,
    },
    lines: ["", ...table(rows), ...warnings.map((warning) => `  Warning: ${warning}`)],
    next: featured && edgeUrl ? [curl] : [],
    announce: true,
  };
}

/** Resolves once Selvedge is serving, which it does until the process gets a signal. */
export async function runStart(invocation: Invocation): Promise<Success> {
  const settings = await readSettings(invocation);
  // Next.js reports its progress on the console, and stdout is for the result alone.
  console.log = console.info = settings.dev ? console.error : () => {};
  // Once their reader has gone, reporting that a write failed would fail in turn, without end.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  if (invocation.interactive) console.error("Starting Selvedge…");

  const shutdown = new Shutdown();
  if (invocation.flag("throwaway")) {
    if (!invocation.text("data")) settings.dataFolder = await passingDataFolder(shutdown);
    stopWithStdin();
  }
  const starting = import("../start/start").then(({ start }) => start(settings, shutdown));
  shutdown.onSignal(starting.catch(() => {}));
  try {
    return announce(invocation, "control", describe(await starting));
  } catch (error) {
    await shutdown.run();
    throw error;
  }
}
