import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { addItems, addItemsInput } from "@/lib/marketplace/inbound/experimentation";

export const POST = installationRoute(addItems, 204).describe(
  "Create experimentation items",
  addItemsInput,
);
