import { ACME_CHALLENGE_PATH } from "@/lib/protocol/log/certificates";
import { send } from "@/test/support/http";

const [OWN, OTHER] = ["www.shop.localhost", "blog.localhost"];

/** Publishes an ACME challenge and ends it. Its body is owed to its own host, and only meanwhile. Returns the faults. */
export async function playChallenge(world, token) {
  const body = `proof of ${token}`;
  const faults = [];
  for (const answers of [[{ hostname: OWN, token, body }], []]) {
    world.commit({ kind: "acme-challenges", challenges: { orderId: OWN, answers } });
    for (const { port } of world.edges) {
      for (const host of [OWN, OTHER]) {
        const response = await send(port, ACME_CHALLENGE_PATH + token, { headers: { host } });
        const isGiven = response.body === body;
        if (isGiven) world.met.add("ACME challenge");
        if (isGiven !== (host === OWN && answers.length > 0))
          faults.push({ host, answers, isGiven });
      }
    }
  }
  return faults;
}
