"use server";

import { editLiveFirewall } from "@/lib/control/cdn/firewall/edit-firewall";
import { runAction } from "@/lib/control/http/run-action";

export async function editLiveFirewallAction(input: unknown) {
  return runAction(editLiveFirewall, input);
}
