import type { ServiceSettings } from "@/lib/control/base/context";
import type { Variable as VariableRow } from "@/lib/control/base/db/generated/client";
import { unseal } from "@/lib/net/sealing";
import { TARGETS, type Target } from "./targets";

export interface Variable {
  id: string;
  key: string;
  /** Null if it is sensitive, or was sealed under a key that this install no longer has. */
  value: string | null;
  type: VariableRow["type"];
  target: Target[];
  /** Set if it is a secret of a connected Marketplace resource. */
  connectionId?: string;
  createdAt: number;
  updatedAt: number;
}

export function toVariable({ sealingKey }: ServiceSettings, row: VariableRow): Variable {
  return {
    id: row.id,
    key: row.key,
    value: row.type === "sensitive" ? null : (unseal(sealingKey, row.sealedValue) ?? null),
    type: row.type,
    target: TARGETS.filter((target) => row.targets.includes(target)),
    connectionId: row.connectionId ?? undefined,
    createdAt: row.createdAt.getTime(),
    updatedAt: row.updatedAt.getTime(),
  };
}
