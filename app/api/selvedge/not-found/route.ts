import { TARGET_HEADER } from "@/lib/protocol/api/headers";
import { UNSUPPORTED } from "@/lib/protocol/firewall/unsupported";

/** `next.config.mjs` sends here every request for an unknown path that is not a browser's. */
function notFound(request: Request): Response {
  const target = request.headers.get(TARGET_HEADER) ?? "";
  const [, message = "Selvedge's API has no such path."] =
    Object.entries(UNSUPPORTED.calls).find(([path]) =>
      target.includes(`/security/firewall/${path}`),
    ) ?? [];
  return Response.json({ error: { code: "not_found", message } }, { status: 404 });
}

export {
  notFound as DELETE,
  notFound as GET,
  notFound as PATCH,
  notFound as POST,
  notFound as PUT,
};
