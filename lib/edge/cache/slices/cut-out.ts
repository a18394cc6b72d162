import { pipeline, type Readable, Transform } from "node:stream";
import type { Span } from "@/lib/protocol/http/partial";

/** Passes on one span of what is written to it, and ends there. It fails if that ends sooner. */
export function spanFilter({ start, end }: Span): Transform {
  let at = 0;
  const filter = new Transform({
    transform(chunk: Buffer, _encoding, done) {
      const from = at;
      at += chunk.length;
      if (from < end && at > start)
        this.push(chunk.subarray(Math.max(0, start - from), end - from));
      if (from < end && at >= end) this.push(null);
      done();
    },
    flush: (done) => done(at < end ? new Error("The body is shorter than was stated") : null),
  });
  // Nothing reads it any more, so it would hold up whatever has more to write.
  return filter.once("end", () => filter.destroy());
}

/** One span of a body that begins at byte `from` of the whole. Destroying it destroys the source. */
export function cutOut(source: Readable, from: number, { start, end }: Span): Readable {
  return pipeline(source, spanFilter({ start: start - from, end: end - from }), () => {});
}
