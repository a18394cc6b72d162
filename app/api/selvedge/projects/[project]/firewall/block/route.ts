import { blockAddress, blockAddressInput } from "@/lib/control/cdn/firewall/edit-firewall";
import { liveRoute } from "@/lib/control/http/api-route";

export const POST = liveRoute(blockAddress).describe(
  "Block an address at once, and leave the staged changes staged",
  blockAddressInput,
);
