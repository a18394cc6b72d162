import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { partnerResourceInput } from "@/lib/control/marketplace/inbound/context";
import {
  importResource,
  importResourceInput,
  readResource,
  reportResource,
  reportResourceInput,
  withdrawResource,
} from "@/lib/control/marketplace/inbound/resources";

export const GET = installationRoute(readResource).describe("Get resource", partnerResourceInput);

export const PUT = installationRoute(importResource).describe(
  "Import resource",
  importResourceInput,
);

export const PATCH = installationRoute(reportResource).describe(
  "Update resource",
  reportResourceInput,
);

export const DELETE = installationRoute(withdrawResource, 204).describe(
  "Delete resource",
  partnerResourceInput,
);
