import type { Layer, PurgeOrder } from "../log/changes";
import type { Environment } from "../log/sites";

export type PurgeMode = "invalidate" | "delete";

export interface RegionReceipt {
  region: string;
  /** `late` means applied, but only after the purge had been answered. */
  status: "acknowledged" | "late" | "pending";
  durationMs: number | null;
}

export interface PurgeReceipt {
  id: string;
  sequence: number;
  mode: PurgeMode;
  selector: PurgeOrder["selector"];
  values: string[];
  layers: Layer[];
  /** Null for every environment. */
  environment: Environment | null;
  deadlineSeconds: number;
  actor: { name: string; via: string; tokenName: string | null };
  regions: RegionReceipt[];
  createdAt: number;
}
