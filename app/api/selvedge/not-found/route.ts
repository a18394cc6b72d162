/** `next.config.mjs` sends here every request for an unknown path that is not a browser's. */
function notFound(): Response {
  return Response.json(
    { error: { code: "not_found", message: "Selvedge's API has no such path." } },
    { status: 404 },
  );
}

export {
  notFound as DELETE,
  notFound as GET,
  notFound as PATCH,
  notFound as POST,
  notFound as PUT,
};
