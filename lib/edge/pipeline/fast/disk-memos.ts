import { randomUUID } from "node:crypto";
import type { Encoding } from "@/lib/protocol/http/compression";
import { redactTarget } from "@/lib/protocol/traffic/redact";
import type { DiskTier } from "../../cache/disk/disk-tier";
import type { CacheRequest } from "../../cache/region";
import type { Output } from "../../cache/reply";
import { type BareCopy, NO_OWNER } from "../../cache/saved-copy";
import { RequestMarks } from "../../model/purge-marks";
import type { AskedUrl } from "../../model/url-marks";
import { borrow } from "./connection";
import { isFresh, type Memo, type RoutingState, read } from "./memo";
import type { Fields } from "./read-head";

const MAX_SHAPES = 256;
const NO_BODY = Buffer.alloc(0);

/** What many memos have in common, and cannot be written down. */
type Shape = Pick<Memo, "hostname" | "site" | "region" | "reading" | "log">;

interface SavedMemo
  extends Pick<Memo, "fetchOrder" | "written" | "head" | "hasTtl" | "countable" | "hostname"> {
  /** The other host names that routing looked up, none of which had a site. */
  unnamed: string[];
  shape: number;
  /** A hash of the memo's, which may hold a cookie. */
  read?: string;
  recordId: string;
  /** Set if the site has a gate, or the edge an access log. */
  line?: Memo["line"];
  encoding: Encoding | undefined;
  urls: readonly AskedUrl[];
}

export interface DiskHit {
  memo: SavedMemo;
  shape: Shape;
  entry: BareCopy;
  body: Buffer;
}

/**
 * The memos of copies that are on disk alone, for one snapshot. There are too many for memory, so they are
 * records too. They hold nothing for the request log, and so serve only the hits that it has no room for.
 */
export class DiskMemos {
  /** Goes into each id, so that no other snapshot and no later run finds these. */
  private readonly name = randomUUID();
  private readonly shapes = new Map<number, Shape>();
  private shapesMade = 0;

  constructor(
    private readonly disk: DiskTier,
    private readonly hasAccessLog: boolean,
  ) {}

  add(key: string, memo: Memo, request: CacheRequest, { copy }: Output): void {
    const { disk, shapes } = this;
    const { hostname, site, links, region, reading, log, fetchOrder, written, head, hasTtl } = memo;
    const { urls } = request.site;
    const recordId = copy?.entry.recordId;
    if (!recordId || !links || links.some((link) => link.site) || log.allowance.hits >= 1) return;
    let [shape] =
      [...shapes].find(
        ([, one]) => one.site === site && one.region === region && one.reading === reading,
      ) ?? [];
    if (shape === undefined) {
      if (shapes.size >= MAX_SHAPES) return;
      shape = this.shapesMade++;
      shapes.set(shape, { hostname, site, region, reading, log });
    }
    const forms = Object.entries(copy.entry.encoded ?? {}) as [Encoding, Buffer][];
    const saved: SavedMemo = {
      ...{ fetchOrder, written, head, hasTtl, hostname, shape, recordId, urls },
      unnamed: links.map((link) => link.hostname),
      countable: memo.countable,
      line: site.gate || this.hasAccessLog ? memo.line : undefined,
      read: reading && disk.idOf(memo.read),
      encoding: forms.find(([, form]) => form === copy.body)?.[0],
    };
    const { target } = request.asked;
    const isPlain = redactTarget(target) === target && urls.every((url) => url.target === target);
    const text = JSON.stringify(saved);
    disk.records?.write(this.idOf(key), NO_OWNER, isPlain ? text : disk.seal(text), [], false);
  }

  /** The hit, if all still holds that the long way found. Its body is good until the connections are flushed. */
  find(key: string, fields: Fields, { sites }: RoutingState, nowMs: number): DiskHit | undefined {
    const { disk } = this;
    const stored = this.shapes.size > 0 ? disk.records?.readHead(this.idOf(key)) : undefined;
    const text = stored && (stored.startsWith("{") ? stored : disk.unseal(stored));
    if (!text) return undefined;
    const memo: SavedMemo = JSON.parse(text);
    const shape = this.shapes.get(memo.shape);
    if (!shape || shape.log.allowance.hits >= 1) return undefined;
    const { site, region, reading } = shape;
    if (!sites.stillLeads({ hostname: memo.hostname, site })) return undefined;
    if (!memo.unnamed.every((hostname) => sites.stillLeads({ hostname, site: undefined })))
      return undefined;
    if (reading && disk.idOf(read(fields, reading)) !== memo.read) return undefined;
    const entry = region.store.readAgain(memo.recordId, borrow);
    if (entry?.fetchOrder !== memo.fetchOrder) return undefined;
    const marks = new RequestMarks(site.marks, memo.urls);
    if (!isFresh({ region, marks, written: memo.written }, entry, nowMs)) return undefined;
    const form = memo.encoding ? entry.encoded?.[memo.encoding] : entry.body;
    const body = memo.countable.bytes > 0 ? form : NO_BODY;
    return body?.length === memo.countable.bytes ? { memo, shape, entry, body } : undefined;
  }

  /** Lets go of the sites that have been replaced. */
  sweep({ sites }: RoutingState): void {
    for (const [number, shape] of this.shapes)
      if (!sites.stillLeads(shape)) this.shapes.delete(number);
  }

  private idOf(key: string): string {
    return this.disk.idOf(this.name + key);
  }
}
