import type { Services } from "@/lib/control/base/context";
import { withdrawMemberPasses } from "@/lib/control/cdn/protection/stored-protection";
import { marketplaceSubscriber } from "@/lib/control/marketplace/subscriber";

/**
 * Completes the services, for the product and for tests alike. The subscriber travels in them because
 * Next.js is bundled apart, and would not see one that the host had registered in a module.
 */
export function createServices(parts: Omit<Services, "subscriber">): Services {
  return {
    ...parts,
    subscriber: { ...marketplaceSubscriber, memberRemoved: withdrawMemberPasses },
  };
}
