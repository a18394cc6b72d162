import { once } from "node:events";
import { createServer as createHttp2Server } from "node:http2";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { pipeline } from "node:stream";
import { expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { Link, SILENT_TICKS } from "./link";

/** A socket whose connections wait until the test hands them to a worker, as the host's do. */
async function start(answer) {
  const path = join(temporaryFolder(), "socket");
  const socket = createServer({ pauseOnConnect: true }).listen(path);
  await once(socket, "listening");
  const worker = createHttp2Server().on("stream", (stream) => {
    stream.on("error", () => {}).respond();
    answer(stream);
  });
  await once(worker.listen(`${path}2`), "listening");
  const link = new Link(path);
  onTestFinished(() => {
    link.close();
    socket.close();
    worker.close();
  });
  return {
    link,
    next: async () => (await once(socket, "connection"))[0],
    accept: (connection) => pipeline(connection, connect(`${path}2`), connection, () => {}),
  };
}

const line = (exchange) => exchange.line();

test("a silent worker is given up on, costs later questions no wait, and is asked again once it answers", async () => {
  const { link, next, accept } = await start((stream) => stream.end('"yes"\n'));
  const first = link.ask({}, line);
  const connection = await next();
  for (let tick = 0; tick <= SILENT_TICKS; tick++) link.tick();
  await expect(first).rejects.toThrow("silent");
  await expect(link.ask({}, line)).rejects.toThrow("silent");
  accept(connection);
  await expect.poll(() => link.ask({}, line).catch(() => "no")).toBe("yes");
});

test("a question that can be answered elsewhere waits less for a worker to start, but not for a busy one", async () => {
  const { link, next, accept } = await start((stream) => stream.end('"yes"\n'));
  const hurried = () => link.ask({}, line, { hasFallback: true });
  const tick = () => [link.tick(), link.tick()];
  const [page, call] = [hurried(), link.ask({}, line)];
  const connection = await next();
  tick();
  await expect(page).rejects.toThrow("silent");
  accept(connection);
  expect(await call).toBe("yes");
  const later = hurried();
  tick();
  expect(await later).toBe("yes");
});

test("a question that a worker dies with goes to its successor, once", async () => {
  const { link, next, accept } = await start((stream) => stream.end('"yes"\n'));
  const asked = link.ask({}, line);
  (await next()).destroy();
  const connection = await next();
  accept(connection);
  expect(await asked).toBe("yes");

  connection.destroy();
  const failure = link.ask({}, line).catch(({ message }) => message);
  (await next()).destroy();
  expect(await failure).toBe("the stream was cut");
});

test("a body that ends without its trailer is not taken for whole", async () => {
  const { link, next, accept } = await start((stream) => stream.end('"head"\nhalf'));
  const asked = link.ask({}, async (exchange) => {
    await exchange.line();
    return exchange.body();
  });
  accept(await next());
  await expect((await asked).toArray()).rejects.toThrow("Premature close");
});
