import type { ServerResponse } from "node:http";
import type { StaticFile } from "@/lib/protocol/static-files";
import type { Exchange } from "../exchange";

/** Answers with a file of a static deployment. `status` is 200 unless a route or a 404 page sets it. */
export async function serveFile(
  _exchange: Exchange,
  _response: ServerResponse,
  _file: StaticFile,
  _status: number,
): Promise<void> {
  throw new Error("Static files are not served yet");
}
