const MAX_LENGTH = 2048;

/** An origin's URL in its one stored spelling, or what is wrong with the text. */
export function parseOriginUrl(text: string): { url: string } | { problem: string } {
  const trimmed = text.trim();
  if (!/^https?:\/\/\S+$/i.test(trimmed) || !URL.canParse(trimmed)) {
    return { problem: "Use a full http or https URL, such as http://localhost:3000." };
  }
  const url = new URL(trimmed);
  if (url.username || url.password)
    return { problem: "Leave the user name and password out of the URL." };
  if (url.search || url.hash) return { problem: "Leave the query and fragment out of the URL." };
  if (url.href.length > MAX_LENGTH) return { problem: `Use at most ${MAX_LENGTH} characters.` };
  return { url: url.origin + url.pathname.replace(/\/+$/, "") };
}
