import { EventEmitter } from "node:events";
import type { ServerResponse } from "node:http";

/**
 * Aborts if the visitor leaves before the response has begun. After that the relay sees to it. Undici
 * takes an emitter in place of an `AbortSignal`, which costs a tenth of a whole request to make.
 */
export class VisitorSignal extends EventEmitter {
  aborted = false;

  constructor(response: ServerResponse) {
    super();
    response.on("close", () => {
      if (response.headersSent) return;
      this.aborted = true;
      this.emit("abort");
    });
  }
}
