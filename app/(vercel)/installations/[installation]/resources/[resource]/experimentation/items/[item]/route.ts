import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import {
  changeItem,
  changeItemInput,
  removeItem,
  removeItemInput,
} from "@/lib/control/marketplace/inbound/experimentation";

export const PATCH = installationRoute(changeItem, 204).describe(
  "Update experimentation item",
  changeItemInput,
);

export const DELETE = installationRoute(removeItem, 204).describe(
  "Delete experimentation item",
  removeItemInput,
);
