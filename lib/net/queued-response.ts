import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { currentResponse } from "./node-internals";

const queues = new WeakMap<Socket, Set<ServerResponse>>();

function queueOf(socket: Socket): Set<ServerResponse> {
  const known = queues.get(socket);
  if (known) return known;
  const queue = new Set<ServerResponse>();
  queues.set(socket, queue);
  socket.setMaxListeners(socket.getMaxListeners() + 1).once("close", () => {
    for (const response of queue) response.destroy().emit("close");
  });
  return queue;
}

/**
 * Closes a pipelined response with its connection. Node.js closes only the one that is being sent, so
 * whatever feeds those behind it would go on for ever. A response that is destroyed while it waits
 * closes the connection when its turn comes.
 */
export function closeWithConnection(response: ServerResponse): void {
  const queue = queueOf(response.req.socket).add(response);
  response.once("close", () => queue.delete(response));
  response.once("socket", (socket: Socket) => {
    queue.delete(response);
    // Node.js 24 would send what a cut response has, and the next response as the rest of it.
    if (response.destroyed) socket.destroy();
  });
}

/**
 * Resolves when a connection that asks for an upgrade has sent its earlier responses, or has closed.
 * Node.js hands the socket over at once, so an answer would overtake those and be read as theirs.
 */
export async function earlierResponsesSent(socket: Socket): Promise<void> {
  if (!currentResponse(socket)) return;
  // Node.js no longer passes on a drain or a hang-up, and may still resume the socket with nobody reading.
  const passDrain = () => currentResponse(socket)?.emit("drain");
  const putBack = (chunk: Buffer) => socket.pause().unshift(chunk);
  const hangUp = () => socket.end();
  socket.on("drain", passDrain).on("data", putBack).on("end", hangUp);
  // If it had stopped the handle for back-pressure, an empty push is what lets the stream start it again.
  socket.push(Buffer.alloc(0));
  while (currentResponse(socket) && !socket.destroyed)
    await new Promise((resolve) => currentResponse(socket)?.once("close", resolve));
  // The last of them started the keep-alive timer.
  socket.off("drain", passDrain).off("data", putBack).off("end", hangUp).pause().setTimeout(0);
}
