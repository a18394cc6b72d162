import { once } from "node:events";
import { readFile, writeFile } from "node:fs/promises";
import type { Server } from "node:http";
import { join } from "node:path";
import { manifest } from "@/examples/provider/manifest";
import { createProvider } from "@/examples/provider/server";
import type { Context } from "@/lib/control/base/context";
import { clientSecretOf } from "@/lib/control/marketplace/identity/client-secret";
import {
  registerIntegration,
  updateIntegration,
} from "@/lib/control/marketplace/integrations/write-integrations";
import { listen } from "@/lib/net/listen";
import { DEMO_FILES } from "../backup/format";
import { repeat } from "../periodic-jobs";

const SLUG = "bobbin";
const TICK_MS = 1000;

/** Listens on loopback, at the port of `lastUrl` if that is free and otherwise at any. */
export function listenAsBefore(server: Server, lastUrl?: string | null): Promise<number> {
  const listenOn = (port: number) => listen(server, { host: "127.0.0.1", port, flag: "--no-demo" });
  return listenOn(lastUrl ? Number(new URL(lastUrl).port) : 0).catch(() => listenOn(0));
}

/** Runs the example provider and lists it in the Marketplace. Returns the function that stops it. */
export async function startDemoProvider(ctx: Context, teamId: string, dataFolder: string) {
  // The slug can be changed in the console, so the integration is remembered by its id.
  const idFile = join(dataFolder, DEMO_FILES.id);
  let id = await readFile(idFile, "utf8").catch(() => "");
  const find = () => ctx.db.integration.findUnique({ where: { id } });
  const known = (await find()) ?? (await ctx.db.integration.findUnique({ where: { slug: SLUG } }));
  // Someone's own integration has the slug, or the demo's now leads to a provider of theirs.
  if (
    known &&
    (known.teamId !== teamId || known.loginUrl !== manifest(known.baseUrl, SLUG).loginUrl)
  )
    return async () => {};

  const { server, tick } = createProvider({
    platformUrl: ctx.settings.url,
    file: join(dataFolder, DEMO_FILES.state),
    // Read each time, so that rotating the secret in the console does not break the demo.
    async credentials() {
      const row = await find();
      return { clientId: row?.id ?? "", clientSecret: row ? clientSecretOf(ctx, row) : "" };
    },
  });
  // Its secrets name its port, so it takes the one that it had if that is free.
  const port = await listenAsBefore(server.unref(), known?.baseUrl);
  const fields = { ...manifest(`http://127.0.0.1:${port}`, SLUG), team: teamId };
  if (known && known.baseUrl !== fields.baseUrl)
    await updateIntegration(ctx, {
      ...fields,
      slug: known.slug,
      name: known.name,
      integration: known.id,
    });
  ({ id } = known ?? (await registerIntegration(ctx, fields)));
  await writeFile(idFile, id);

  const stopTicking = repeat("The demo provider's billing", TICK_MS, ctx.log, tick);
  return async () => {
    await stopTicking();
    server.closeAllConnections();
    await once(server.close(), "close");
  };
}
