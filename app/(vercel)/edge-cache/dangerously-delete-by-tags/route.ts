import { deleteTagsRoute } from "@/lib/control/http/purge-routes";

export const POST = deleteTagsRoute;
