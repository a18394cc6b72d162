import type { Firewall } from "@/lib/protocol/firewall/firewall";
import type { Protection } from "./protection";

/** What a request must pass before it is routed. A site that has none of these has no gate. */
export interface Gate {
  /** One object for all of the project's sites, until the firewall changes. */
  firewall?: Firewall;
  protection?: Protection;
}
