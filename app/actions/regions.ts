"use server";

import { removeNode } from "@/lib/cluster/nodes";
import { runAction } from "@/lib/http/run-action";

export async function removeNodeAction(input: unknown) {
  return runAction(removeNode, input);
}
