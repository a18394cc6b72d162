/**
 * Finds connections to PostgreSQL that have gone silent, as they do when a NAT or a proxy forgets them.
 * A time limit on statements cannot tell that from a migration or an import. So when an answer is overdue,
 * a new connection asks the server whether it is working on the statement.
 */
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";

/** How long a statement goes unanswered before the server is asked. */
const SILENCE_MS = 3000;
/** How many times `SILENCE_MS` a statement is given when the server cannot be reached, or says that it is still receiving it. */
const PATIENCE = 5;

export interface Watched {
  /** A comment that begins each of its statements. Behind a pooler nothing else names its backend. */
  readonly tag: string;
  /** For how long it has awaited an answer, with nothing arriving. Zero if it awaits none. */
  silentMs(): number;
  readonly isIdle: boolean;
  cut(): void;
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
  private readonly watched = new Set<Watched>();
  private timer: NodeJS.Timeout | undefined;
  private isAsking = false;
  private askedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly config: pg.ClientConfig,
    private readonly silenceMs = SILENCE_MS,
  ) {}

  add(connection: Watched): void {
    this.watched.add(connection);
    this.timer ??= setInterval(() => this.look(), this.silenceMs / 6).unref();
  }

  delete(connection: Watched): void {
    this.watched.delete(connection);
    if (this.watched.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private silent(among: Iterable<Watched>, times = 1): Watched[] {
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

  private async ask(probe: pg.Client, suspects: Watched[]): Promise<void> {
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

  /** The idle connections go too. They have most likely met the same fate, and each would fail a call. */
  private cut(lost: Watched[]): void {
    if (lost.length === 0) return;
    for (const one of this.watched) if (one.isIdle || lost.includes(one)) one.cut();
  }
}
