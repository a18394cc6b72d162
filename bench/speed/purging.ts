import { request } from "undici";
import { PENDING_HEADER } from "@/lib/protocol/api/headers";
import { fill, judge, median, milliseconds } from "./load";
import type { Server } from "./machine";
import type { Edge } from "./servers";
import type { Field } from "./throughput";

const MANY = 100_000;
const ROUNDS = 3;

/** Vercel's call, through the client that also purges Varnish. */
export async function deleteTag({ selvedge }: Edge, tag: string): Promise<void> {
  const { statusCode, headers, body } = await request(
    `${selvedge.url}/v1/edge-cache/dangerously-delete-by-tags?projectIdOrName=${selvedge.projectId}`,
    {
      method: "POST",
      headers: { authorization: `Bearer ${selvedge.token}` },
      body: JSON.stringify({ tags: [tag] }),
    },
  );
  const text = await body.text();
  if (statusCode !== 200 || headers[PENDING_HEADER])
    throw new Error(`The purge was not acknowledged: ${statusCode} ${text}`);
}

/** From the call to its answer. Each round fills the entries again, and checks that the purge took. */
export async function purgeTime({ edge, varnish }: Field): Promise<void> {
  async function time(server: Server, urls: number, purge: (tag: string) => Promise<unknown>) {
    const tag = `tag${urls}`;
    const prefix = `/1k/${tag}/`;
    await fill(server, { prefix, urls });
    // The first call after a pause is slower in any server, whatever it purges.
    for (let time = 0; time < 20; time++) await purge("nothing");
    const took = await milliseconds(() => purge(tag));
    const { headers, body } = await request(`${server.url}${prefix}0`);
    await body.dump();
    const wasHit = headers["x-vercel-cache"] === "HIT" || headers["x-varnish"]?.includes(" ");
    if (wasHit) throw new Error(`${server.name} did not purge.`);
    return took;
  }
  const xkey = async (tag: string) =>
    (await request(varnish.url, { method: "PURGE", headers: { xkey: tag } })).body.dump();

  const [few, many, peer]: [number[], number[], number[]] = [[], [], []];
  for (let round = 0; round < ROUNDS; round++) {
    few.push(await time(edge, 10, (tag) => deleteTag(edge, tag)));
    many.push(await time(edge, MANY, (tag) => deleteTag(edge, tag)));
    peer.push(await time(varnish, MANY, xkey));
  }
  const shown = (times: number[]) => `${median(times).toFixed(1)} ms`;
  console.log(`\nPurging a tag\n  Selvedge: 10 entries ${shown(few)}, 100,000 ${shown(many)}`);
  console.log(`  Varnish with xkey: 100,000 ${shown(peer)}`);
  judge("Against xkey", median(many) / median(peer), "at most", 1);
  judge("Against 10 entries", median(many) / median(few), "at most", 1.5);
}
