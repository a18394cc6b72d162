/** Reads one of Selvedge's own endpoints as the signed-in person, for react-query. */
export async function fetchApi<Body>(
  path: string,
  query: Record<string, string | number | undefined> = {},
): Promise<Body> {
  const given = Object.entries(query).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, String(value)]],
  );
  const response = await fetch(`/api/selvedge${path}?${new URLSearchParams(given)}`).catch(() => {
    throw new Error("Selvedge did not answer.");
  });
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
