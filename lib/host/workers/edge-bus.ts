import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { BLOCK_MS, keepReading, openRedis, redisReady, redisScript } from "@/lib/net/redis";
import { type FromEdge, isForAll, type RedisNames, type ToEdge } from "@/lib/protocol/rpc/cluster";

/** While no control plane takes them, only the latest messages are kept. */
const WORK_ENTRIES = 2000;
const ENTRIES_PER_READ = 200;

const queueWork = redisScript(
  `local work, json, canWait = KEYS[1], ARGV[1], ARGV[2] == '1'
  if canWait and redis.call('EXISTS', work) == 1 and isNearlyFull() then return end
  redis.call('LPUSH', work, json)
  redis.call('LTRIM', work, 0, ${WORK_ENTRIES - 1})`,
  { runsWhenFull: true },
);

/** A traffic report is large, and its edge sends it again until it is stored, so it need not pile up in Redis. */
function canWait(sent: FromEdge): boolean {
  return sent.kind === "message" && sent.message.type === "call" && sent.message.kind === "traffic";
}

function isBefore(id: string, other: string): boolean {
  return Number.parseInt(id, 10) < Number.parseInt(other, 10);
}

/** An edge's end of Redis. It knows nothing of what the messages mean. */
export class EdgeBus {
  private readonly writer: Redis;
  private readonly reader: Redis;
  private readonly stopping = new AbortController();

  constructor(
    url: string,
    private readonly names: RedisNames,
    private readonly nodeId: string,
    private readonly log: Logger,
  ) {
    this.writer = openRedis(url, log);
    this.reader = openRedis(url, log.child({}, { level: "silent" }));
  }

  ready(): Promise<unknown> {
    return Promise.all([this.writer, this.reader].map(redisReady));
  }

  /** `connected` is called each time that reading begins, since anything may have been missed before. */
  listen(receive: (sent: ToEdge) => void, connected: () => void): void {
    const { reader, names, stopping } = this;
    const inbox = names.inbox(this.nodeId);
    let cursor: string | undefined;
    void keepReading(stopping.signal, async () => {
      const newest = (await reader.xrevrange(names.log, "+", "-", "COUNT", 1))[0]?.[0] ?? "0";
      // A stream that ends before the cursor is another one, in a Redis that has started afresh.
      if (cursor === undefined || isBefore(newest, cursor)) cursor = newest;
      connected();
      while (!stopping.signal.aborted) {
        const streams: Awaited<ReturnType<Redis["xread"]>> = await reader.xread(
          "COUNT",
          ENTRIES_PER_READ,
          "BLOCK",
          BLOCK_MS,
          "STREAMS",
          names.log,
          inbox,
          cursor,
          "0",
        );
        for (const [name, entries] of streams ?? []) {
          for (const [id, [, json = ""]] of entries) {
            if (name === names.log) cursor = id;
            this.deliver(receive, json);
          }
          if (name === inbox) await reader.xdel(inbox, ...entries.map(([id]) => id));
        }
      }
    });
  }

  /** Never rejects. */
  async send(sent: FromEdge): Promise<void> {
    const { writer, names } = this;
    const json = JSON.stringify({ ...sent, from: this.nodeId });
    const sending = isForAll(sent)
      ? writer.publish(names.reports, json)
      : queueWork(writer, [names.work], json, Number(canWait(sent)));
    await sending.catch(() => {});
  }

  stop(): void {
    this.stopping.abort();
    this.reader.disconnect();
    this.writer.disconnect();
  }

  private deliver(receive: (sent: ToEdge) => void, json: string): void {
    try {
      receive(JSON.parse(json));
    } catch (error) {
      this.log.error({ err: error }, "Could not act on a control plane's message");
    }
  }
}
