import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { readMember, readMemberInput } from "@/lib/control/marketplace/inbound/installation";

export const GET = installationRoute(readMember).describe("Get member", readMemberInput);
