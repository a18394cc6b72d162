"use server";

import { removeNode } from "@/lib/control/cdn/edges/nodes";
import { runAction } from "@/lib/control/http/run-action";

export async function removeNodeAction(input: unknown) {
  return runAction(removeNode, input);
}
