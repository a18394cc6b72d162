import { once } from "node:events";
import { statSync } from "node:fs";
import http from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { closeWithConnection } from "@/lib/net/queued-response";
import { deferred } from "@/test/support/http";
import { openWire, request } from "@/test/support/wire";
import { FairShare } from "../budgets/fair-share";
import { streamFile } from "./open-file";

test("a pipelined visitor who leaves before the file is open takes none of the project's share along", async () => {
  const queued = deferred();
  const server = http.createServer((_request, response) => {
    if (response.socket) return;
    closeWithConnection(response);
    queued.resolve(response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const wire = await openWire(server.address().port);
  await wire.write(request("/first") + request("/second"));
  const response = await queued.promise;
  wire.socket.destroy();
  await once(response, "close");

  const fetches = new FairShare(100);
  const exchange = { edge: { fetches }, site: { project: { id: "prj_1" } }, note: {} };
  const part = { path: "package-lock.json", fileBytes: statSync("package-lock.json").size };
  await streamFile(exchange, response, part, () => true);
  expect(fetches.free).toBe(100);
});
