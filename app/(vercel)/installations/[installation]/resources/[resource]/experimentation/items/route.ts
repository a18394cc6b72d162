import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { addItems, addItemsInput } from "@/lib/control/marketplace/inbound/experimentation";

export const POST = installationRoute(addItems, 204).describe(
  "Create experimentation items",
  addItemsInput,
);
