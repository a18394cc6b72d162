import type { IncomingMessage, Server } from "node:http";
import { bearerToken } from "@/lib/protocol/api/headers";

export const CALL_LIMITS = {
  /** Calls in flight, running or waiting. */
  perCaller: 1024,
  /** Calls in flight from one address. A token is unchecked until its call runs, so made-up ones would escape `perCaller`. */
  perAddress: 4096,
  runningPerCaller: 64,
  /** The same, before a light call. The more of those run together, the less each costs. */
  runningLight: 128,
  /** Past this, only a caller with nothing running starts a call. */
  runningInAll: 256,
  waitMs: 30_000,
};
const LIGHT_CALLS_A_TURN = 64;
/** How long new connections may keep calls from starting. */
const ACCEPT_MS = 500;
/** Next.js never finishes with some requests whose client has left, so those are looked for this often. */
const ABANDONED_MS = 5000;

interface Call {
  request: IncomingMessage;
  address: string;
  /** Set if it costs little to start, and shares its queries with those that start beside it. */
  isLight?: boolean;
  run(): Promise<unknown>;
  refuse(): void;
}

interface Caller {
  key: string;
  running: number;
  /** Each with the timer that ends its wait. */
  waiting: Map<Call, NodeJS.Timeout>;
}

function callerKey({ request: { headers }, address }: Call): string {
  const token = bearerToken(headers.authorization);
  return token ? `token ${token}` : `visitor ${address} ${headers.cookie ?? ""}`;
}

/**
 * Decides when each request reaches Next.js and the database. It comes before authentication, which
 * costs a query too. Callers take turns, and one call, or a few light ones, starts in each turn of the
 * event loop, so that a burst delays neither the probes nor anybody else.
 */
export class Admission {
  /** In the order of their turns. */
  private readonly callers = new Map<string, Caller>();
  private readonly inFlightByAddress = new Map<string, number>();
  private running = 0;
  private onIdle: (() => void) | undefined;
  private isTurnDue = false;
  private hasAccepted = false;
  private startedAt = 0;

  constructor(
    server: Server,
    private readonly limits = CALL_LIMITS,
  ) {
    server.on("connection", () => {
      this.hasAccepted = true;
    });
  }

  /** Resolves once no call is running. It has one waiter at a time. */
  idle(): Promise<void> {
    return new Promise((resolve) => {
      this.onIdle = resolve;
      if (this.running === 0) resolve();
    });
  }

  /** Calls one of `run` and `refuse`, unless the client leaves first. */
  admit(call: Call): void {
    const { limits } = this;
    const key = callerKey(call);
    const caller: Caller = this.callers.get(key) ?? { key, running: 0, waiting: new Map() };
    const isFull =
      caller.running + caller.waiting.size >= limits.perCaller ||
      (this.inFlightByAddress.get(call.address) ?? 0) >= limits.perAddress;
    if (isFull) return call.refuse();

    this.callers.set(key, caller);
    this.count(call.address, 1);
    const giveUp = () => {
      if (this.dequeue(caller, call)) this.forget(caller, call);
    };
    // The request's `close`, since a response emits none while it is pipelined behind another.
    call.request.once("close", giveUp);
    const timeOut = () => {
      giveUp();
      call.refuse();
    };
    caller.waiting.set(call, setTimeout(timeOut, limits.waitMs).unref());
    this.scheduleTurn();
  }

  private scheduleTurn(): void {
    if (this.isTurnDue) return;
    this.isTurnDue = true;
    setImmediate(() => {
      this.isTurnDue = false;
      this.takeTurn();
    });
  }

  private takeTurn(): void {
    // Node.js accepts one connection in a turn, so a probe behind a thousand needs those turns to be short.
    const yields = this.hasAccepted && performance.now() - this.startedAt < ACCEPT_MS;
    this.hasAccepted = false;
    if (yields) return this.scheduleTurn();

    let call = this.startNext();
    if (call) this.scheduleTurn();
    for (let left = LIGHT_CALLS_A_TURN; call?.isLight && --left > 0; ) call = this.startNext();
  }

  private startNext(): Call | undefined {
    const { runningInAll, runningPerCaller, runningLight } = this.limits;
    for (const caller of this.callers.values()) {
      const [call] = caller.waiting.keys();
      const most = call?.isLight ? runningLight : runningPerCaller;
      if (!call || caller.running >= (this.running < runningInAll ? most : 1)) continue;
      this.callers.delete(caller.key);
      this.callers.set(caller.key, caller);
      void this.start(caller, call);
      return call;
    }
    return undefined;
  }

  /** A call keeps its place until its work is done, or hanging up would be a way round the limits. */
  private async start(caller: Caller, call: Call): Promise<void> {
    this.dequeue(caller, call);
    this.startedAt = performance.now();
    this.running++;
    caller.running++;
    const { socket } = call.request;
    await new Promise<void>((resolve) => {
      const timer = setInterval(() => socket.destroyed && finish(), ABANDONED_MS).unref();
      const finish = () => resolve(clearInterval(timer));
      void call.run().finally(finish);
    });
    if (--this.running === 0) this.onIdle?.();
    caller.running--;
    this.forget(caller, call);
    this.scheduleTurn();
  }

  /** Says whether the call was still waiting. */
  private dequeue({ waiting }: Caller, call: Call): boolean {
    clearTimeout(waiting.get(call));
    return waiting.delete(call);
  }

  private forget(caller: Caller, { address }: Call): void {
    this.count(address, -1);
    if (caller.running + caller.waiting.size === 0) this.callers.delete(caller.key);
  }

  private count(address: string, change: number): void {
    const inFlight = (this.inFlightByAddress.get(address) ?? 0) + change;
    if (inFlight > 0) this.inFlightByAddress.set(address, inFlight);
    else this.inFlightByAddress.delete(address);
  }
}
