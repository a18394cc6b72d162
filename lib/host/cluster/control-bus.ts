import type { Redis } from "ioredis";
import type { Logger } from "pino";
import {
  BLOCK_MS,
  keepReading,
  openRedis,
  type RedisScript,
  redisReady,
  redisScript,
} from "@/lib/net/redis";
import type { RedisNames, SentByEdge, ToEdge } from "@/lib/protocol/rpc/cluster";

/** An edge that is further behind the stream than this replays from the database. */
const STREAM_ENTRIES = 1000;
const INBOX = { entries: 1000, seconds: 60 };
/** With this many messages in flight, a control plane leaves the next to the others. */
const MAX_IN_FLIGHT = 64;

const appendToLog = redisScript(
  `redis.call('XADD', KEYS[1], 'MAXLEN', '~', ${STREAM_ENTRIES}, '*', 'json', ARGV[1])`,
  { runsWhenFull: true },
);

/** A `volatile-*` policy evicts only keys that expire, so an inbox does not while Redis might evict. */
const appendToInbox = redisScript(
  `redis.call('XADD', KEYS[1], 'MAXLEN', ${INBOX.entries}, '*', 'json', ARGV[1])
  if isNearlyFull() then redis.call('PERSIST', KEYS[1])
  else redis.call('EXPIRE', KEYS[1], ${INBOX.seconds}) end`,
  { runsWhenFull: true },
);

/** A control plane's end of Redis. It knows nothing of what the messages mean. */
export class ControlBus {
  /** When it last subscribed to the edges' reports. */
  connectedAtMs = Date.now();
  private readonly writer: Redis;
  private readonly subscriber: Redis;
  private readonly taker: Redis;
  private readonly stopping = new AbortController();
  private readonly inFlight = new Set<Promise<void>>();

  constructor(
    url: string,
    private readonly names: RedisNames,
    private readonly log: Logger,
  ) {
    const quiet = log.child({}, { level: "silent" });
    this.writer = openRedis(url, log);
    this.subscriber = openRedis(url, quiet);
    this.taker = openRedis(url, quiet);
  }

  get isConnected(): boolean {
    return this.writer.status === "ready" && this.subscriber.status === "ready";
  }

  async listen(receive: (sent: SentByEdge) => Promise<void>): Promise<void> {
    const handle = async (text: string) => {
      try {
        await receive(JSON.parse(text));
      } catch (error) {
        this.log.warn({ err: error }, "Could not act on an edge's message");
      }
    };
    const subscribe = async () => {
      await this.subscriber.subscribe(this.names.reports);
      this.connectedAtMs = Date.now();
    };
    await Promise.all([this.writer, this.subscriber, this.taker].map(redisReady));
    this.subscriber.on("message", (_channel, text) => handle(text));
    this.subscriber.on("ready", () => subscribe().catch(() => this.subscribeAgain()));
    await subscribe();
    void keepReading(this.stopping.signal, async () => {
      if (this.inFlight.size >= MAX_IN_FLIGHT) await Promise.race(this.inFlight);
      const [, text] = (await this.taker.brpop(this.names.work, BLOCK_MS / 1000)) ?? [];
      if (text === undefined) return;
      const work: Promise<void> = handle(text).finally(() => this.inFlight.delete(work));
      this.inFlight.add(work);
    });
  }

  toAll(sent: ToEdge): void {
    this.append(appendToLog, this.names.log, sent);
  }

  toOne(nodeId: string, sent: ToEdge): void {
    this.append(appendToInbox, this.names.inbox(nodeId), sent);
  }

  /** Finishes the messages in flight, and takes no more. */
  async stop(): Promise<void> {
    this.stopping.abort();
    this.taker.disconnect();
    await Promise.all(this.inFlight);
    this.subscriber.disconnect();
    this.writer.disconnect();
  }

  /** A subscription that was refused is tried again on a new connection. */
  private subscribeAgain(): void {
    if (this.subscriber.status === "ready") this.subscriber.disconnect(true);
  }

  private append(script: RedisScript, stream: string, sent: ToEdge): void {
    script(this.writer, [stream], JSON.stringify(sent)).catch((error: unknown) => {
      // A lost connection has been logged already.
      if (error instanceof Error && error.name === "ReplyError")
        this.log.error({ cause: error.message }, "Redis refused a message for the edges");
    });
  }
}
