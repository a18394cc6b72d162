import { crc32 } from "node:zlib";
import type { WorkerPlace } from "../../model/options";
import { Link } from "./link";

/** The workers of a node. Each URL, image and Runtime Cache is owned by one of them, which fills it and keeps it on disk. */
export class Siblings {
  /** False for a lone worker, which owns everything until it is replaced. */
  areMany: boolean;
  /** Set once this worker has given its index to a successor. It then owns nothing. */
  isReleased = false;
  private readonly links: Link[];

  constructor(private readonly place: WorkerPlace) {
    this.areMany = place.count > 1;
    this.links = place.peerSockets.map((path) => new Link(path));
  }

  get others(): Link[] {
    return this.links.filter((_link, index) => index !== this.place.index);
  }

  /** The link to the worker that owns a name, or nothing if this one does. */
  ownerOf(name: string): Link | undefined {
    if (!this.areMany) return undefined;
    const index = crc32(name) % this.place.count;
    return index === this.place.index && !this.isReleased ? undefined : this.links[index];
  }

  release(): void {
    this.isReleased = this.areMany = true;
  }

  /** Call once a second. */
  tick(): void {
    for (const link of this.links) link.tick();
  }

  close(): void {
    for (const link of this.links) link.close();
  }
}
