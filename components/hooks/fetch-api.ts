/** Reads one of Selvedge's own endpoints as the signed-in person, for react-query. With `json` it is a POST. */
export async function fetchApi<Body>(
  path: string,
  query: Record<string, string | number | undefined> = {},
  json?: object,
): Promise<Body> {
  const given = Object.entries(query).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, String(value)]],
  );
  const post = json && {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(json),
  };
  const response = await fetch(`/api/selvedge${path}?${new URLSearchParams(given)}`, post).catch(
    () => {
      throw new Error("Selvedge did not answer.");
    },
  );
  if (response.ok) return response.json();
  const { error }: { error?: { message: string; missingToken?: true } } = await response
    .json()
    .catch(() => ({}));
  throw new Error(
    error?.missingToken
      ? "You have been signed out."
      : (error?.message ?? `Selvedge answered ${response.status}.`),
  );
}
