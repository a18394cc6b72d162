import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";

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
 * Closes a pipelined response with its connection. Node.js tells only the one that is being sent, so
 * whatever feeds those behind it would go on for ever.
 */
export function closeWithConnection(response: ServerResponse): void {
  const queue = queueOf(response.req.socket).add(response);
  response.once("socket", () => queue.delete(response));
}
