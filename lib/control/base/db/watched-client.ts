import { randomBytes } from "node:crypto";
import pg from "pg";
import { CONNECTION_SILENT } from "./client";
import type { ConnectionWatch, Watched } from "./connection-watch";
import { TAG_START } from "./is-served";

const CONNECT_MS = 10_000;
const GOODBYE_MS = 2000;

export interface WatchedConfig extends pg.ClientConfig {
  watch?: ConnectionWatch;
}

/** A connection to PostgreSQL that tags its statements, and tells a `ConnectionWatch` how long it has waited. */
export class WatchedClient extends pg.Client implements Watched {
  tag = "";
  declare readonly processID: number;
  /** Set while an answer is awaited. */
  private heardAt: number | undefined;

  constructor({ watch, ...config }: WatchedConfig = {}) {
    super({ ...config, connectionTimeoutMillis: CONNECT_MS });
    // A connection that has failed fails its next query, and is then replaced.
    this.on("error", () => {});
    this.on("drain", () => {
      this.heardAt = undefined;
    });
    this.once("end", () => watch?.delete(this));
    this.connection.once("readyForQuery", () => {
      this.tag = `${TAG_START}${this.processID} ${randomBytes(6).toString("hex")} */`;
      this.connection.stream.on("data", () => {
        this.heardAt &&= performance.now();
      });
      watch?.add(this);
    });
  }

  get isIdle(): boolean {
    return this.heardAt === undefined && this.getTransactionStatus() === "I";
  }

  silentMs(): number {
    return this.heardAt === undefined ? 0 : performance.now() - this.heardAt;
  }

  cut(): void {
    this.connection.stream.destroy(new Error(CONNECTION_SILENT));
  }

  /** It stands for every overload of `pg`'s, and returns what that returns. */
  override query(statement: unknown, ...rest: unknown[]): never {
    const config = typeof statement === "string" ? { text: statement } : Object(statement);
    this.heardAt ??= performance.now();
    const tagged = { ...config, text: `${this.tag} ${config.text}` };
    return Reflect.apply(super.query, this, [tagged, ...rest]) as never;
  }

  /** `pg` waits for the server to close, which a silent connection never does. */
  override end(...callback: unknown[]): Promise<void> {
    const timer = setTimeout(() => this.connection.stream.destroy(), GOODBYE_MS).unref();
    this.once("end", () => clearTimeout(timer));
    return Reflect.apply(super.end, this, callback);
  }
}
