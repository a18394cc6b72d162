const RETRY_MS = 1000;
/** What a proxy in front answers while Selvedge restarts. */
const GATEWAY_ERRORS = [502, 503, 504];

/**
 * Makes Next.js's requests for pages wait for the server. When one fails, Next.js loads the address in full,
 * which offline replaces the tab, and all that was typed in it, with the browser's error page. Its own
 * `useOffline` would repeat writes too, and one of those may have taken effect. Returns the function that undoes it.
 */
export function makePagesPatient(): () => void {
  const { fetch } = window;
  window.fetch = async (resource, init) => {
    const headers = new Headers(init?.headers);
    const isPage = headers.has("rsc") && !headers.has("next-router-prefetch") && !init?.body;
    if (!isPage) return fetch(resource, init);
    for (;;) {
      const response = await fetch(resource, init).catch(() => init?.signal?.throwIfAborted());
      if (response && !GATEWAY_ERRORS.includes(response.status)) return response;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  };
  return () => {
    window.fetch = fetch;
  };
}
