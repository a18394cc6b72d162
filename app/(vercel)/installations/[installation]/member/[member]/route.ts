import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { readMember, readMemberInput } from "@/lib/marketplace/inbound/installation";

export const GET = installationRoute(readMember).describe("Get member", readMemberInput);
