/**
 * Finds connections to PostgreSQL that have gone silent, as they do when a NAT or a proxy forgets them.
 * A time limit on statements cannot tell that from a migration or an import. So when an answer is overdue,
 * a new connection asks the server whether it is working on the statement.
 */
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { CONNECTION_SILENT } from "./client";
import { TAG_START } from "./is-served";

/** How long a statement goes unanswered before the server is asked. */
const SILENCE_MS = 3000;
/** How many times `SILENCE_MS` a statement is given when the server cannot be reached, or says that it is still receiving it. */
const PATIENCE = 5;
const CONNECT_MS = 10_000;
const GOODBYE_MS = 2000;

export interface WatchedConfig extends pg.ClientConfig {
  watch?: ConnectionWatch;
}

/** A connection to PostgreSQL that tags its statements, and tells a `ConnectionWatch` how long it has waited. */
export class WatchedClient extends pg.Client {
  /** A comment that begins each of its statements. Behind a pooler nothing else names its backend. */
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

  /** For how long it has awaited an answer, with nothing arriving. Zero if it awaits none. */
  silentMs(): number {
    return this.heardAt === undefined ? 0 : performance.now() - this.heardAt;
  }

  cut(): void {
    this.connection.stream.destroy(new Error(CONNECTION_SILENT));
  }

  /** Tags a statement. One signature covers all of `pg`'s overloads, hence the `never`. */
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

interface Backend {
  tag: string;
  /** The event, if it is waiting for its client. */
  awaits: string | null;
}

const TAG = "substring(query FROM '^/\\*[^*]*\\*/')";
const ACTIVE = `SELECT ${TAG} AS tag, CASE wait_event_type WHEN 'Client' THEN wait_event END AS awaits
  FROM pg_stat_activity WHERE state = 'active' AND ${TAG} = ANY($1)`;
/** Ends the backends of lost connections, whose locks the server would keep. One that is idle holds none, and may be a pooler's. */
const END_ORPHANS = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
  WHERE state <> 'idle' AND ${TAG} = ANY($1)`;

export class ConnectionWatch {
  private readonly watched = new Set<WatchedClient>();
  private timer: NodeJS.Timeout | undefined;
  private isAsking = false;
  private askedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly config: pg.ClientConfig,
    private readonly silenceMs = SILENCE_MS,
  ) {}

  add(connection: WatchedClient): void {
    this.watched.add(connection);
    this.timer ??= setInterval(() => this.look(), this.silenceMs / 6).unref();
  }

  delete(connection: WatchedClient): void {
    this.watched.delete(connection);
    if (this.watched.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private silent(among: Iterable<WatchedClient>, times = 1): WatchedClient[] {
    return [...among].filter((one) => one.silentMs() >= this.silenceMs * times);
  }

  private async look(): Promise<void> {
    if (this.isAsking || performance.now() - this.askedAt < this.silenceMs / 2) return;
    const suspects = this.silent(this.watched);
    if (suspects.length === 0) return;
    this.isAsking = true;
    const limitMs = Math.max(this.silenceMs, SILENCE_MS);
    const probe = new pg.Client({
      ...this.config,
      connectionTimeoutMillis: limitMs,
      query_timeout: limitMs,
    }).on("error", () => {});
    try {
      await probe.connect();
      // If it gets no answer, a pooler may have no server free, and the suspects may be in its queue too.
      await this.ask(probe, suspects).catch(() => {});
    } catch (error) {
      // A server that refuses, as it does when it has too many connections, is alive.
      if (!(error instanceof pg.DatabaseError)) this.cut(this.silent(suspects, PATIENCE));
    }
    void probe.end();
    probe.connection.stream.destroy();
    this.askedAt = performance.now();
    this.isAsking = false;
  }

  private async ask(probe: pg.Client, suspects: WatchedClient[]): Promise<void> {
    const askedAt = performance.now();
    const tracking = await probe.query("SELECT WHERE current_setting('track_activities')::bool");
    if (tracking.rowCount === 0) return;
    const { rows } = await probe.query<Backend>(ACTIVE, [suspects.map(({ tag }) => tag)]);
    // The answer to a statement that has just ended may be on its way.
    await sleep(this.silenceMs / 6);
    const lost = suspects.filter((one) => {
      const backends = rows.filter(({ tag }) => tag === one.tag);
      if (backends.some(({ awaits }) => awaits === null)) return false;
      const times = backends.some(({ awaits }) => awaits === "ClientRead") ? PATIENCE : 1;
      return one.silentMs() >= this.silenceMs * times + performance.now() - askedAt;
    });
    if (lost.length === 0) return;
    await probe.query(END_ORPHANS, [lost.map(({ tag }) => tag)]).finally(() => this.cut(lost));
  }

  /** Closes the lost connections and the idle ones, which are most likely lost too and would each fail a call. */
  private cut(lost: WatchedClient[]): void {
    if (lost.length === 0) return;
    for (const one of this.watched) if (one.isIdle || lost.includes(one)) one.cut();
  }
}
