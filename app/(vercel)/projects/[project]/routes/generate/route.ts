import { apiRoute } from "@/lib/http/api-route";
import { draftRule } from "@/lib/routing/drafts/draft-rule";

export const POST = apiRoute(draftRule);
