import { createReadStream } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import type { Services } from "@/lib/control/base/context";
import { isFromNode } from "@/lib/net/credentials";
import { isHash } from "@/lib/net/file-store";
import { FILES_PATH } from "@/lib/protocol/rpc/cluster";

/** Gives an edge a stored file. The host answers this itself, since its own edge asks before Next.js is up. */
export async function serveFiles(
  { stores, settings, log }: Services,
  { url = "", headers }: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const refuse = (status: number) => void response.writeHead(status).end();
  if (!isFromNode(settings.sealingKey, url, headers.authorization)) return refuse(403);
  const [name, hash = ""] = url.slice(FILES_PATH.length).split("/");
  const store = name === "files" || name === "redirectTables" ? stores[name] : undefined;
  try {
    const bytes = isHash(hash) ? await store?.size(hash) : undefined;
    if (!store || bytes === undefined) return refuse(410);
    if (response.destroyed) return;
    response.writeHead(200, { "content-length": bytes });
    await pipeline(createReadStream(store.path(hash)), response);
  } catch (error) {
    log.warn({ err: error, hash }, "Could not give an edge a file");
    if (!response.headersSent) refuse(503);
  }
}
