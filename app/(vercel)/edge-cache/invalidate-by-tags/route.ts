import { invalidateTagsRoute } from "@/lib/control/http/purge-routes";

export const POST = invalidateTagsRoute;
