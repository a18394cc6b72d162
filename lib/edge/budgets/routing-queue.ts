import { setTimeout as sleep } from "node:timers/promises";
import { LIMITS } from "@/lib/protocol/limits";
import { CANCELLED } from "../model/cancellation";
import { projectOverloaded } from "../model/edge-error";
import { TooCostly } from "../model/follow-routes";
import type { SiteRequest } from "../model/request";
import { WorkQueue } from "./work-queue";

/** A timer cannot measure less. */
const MIN_REST_MS = 2;

/**
 * Shares out the processor for matching routes. A request that takes more than a few steps waits here.
 * Projects take turns, and the queue rests for as long as it has worked, so all else keeps half the time.
 */
export class RoutingQueue {
  private readonly queue = new WorkQueue({ shared: 1, waiting: LIMITS.costlyRoutingsWaiting });
  private workedMs = 0;

  /** `route` is called with a small allowance of steps, and if it throws `TooCostly`, again with none. */
  run<Result>(
    request: SiteRequest,
    route: (maxSteps?: number) => Result,
  ): Result | Promise<Result> {
    try {
      return route(LIMITS.quickRoutingSteps);
    } catch (error) {
      if (!(error instanceof TooCostly)) throw error;
      return this.runInTurn(request, route);
    }
  }

  private runInTurn<Result>(request: SiteRequest, route: () => Result): Promise<Result> {
    const projectId = request.askedSite.project.id;
    if (this.queue.isFull(projectId)) throw projectOverloaded("time for matching routes");
    return new Promise((resolve, reject) => {
      void this.queue.run(async () => {
        if (request.message.socket.destroyed) return reject(CANCELLED);
        const beganAt = performance.now();
        try {
          resolve(route());
        } catch (error) {
          reject(error);
        }
        this.workedMs += performance.now() - beganAt;
        if (this.workedMs < MIN_REST_MS) return;
        await sleep(this.workedMs, undefined, { ref: false });
        this.workedMs = 0;
      }, projectId);
    });
  }
}
