/** Reads addresses as people type them, often without a scheme. */

const HOST = /^(?:localhost|\d{1,3}(?:\.\d{1,3}){3}|\[[\da-f:]+\]|(?:[\p{L}\d_-]+\.)+\p{L}{2,})$/iu;
const FILE_NAME =
  /\.(?:php|s?html?|aspx?|jsp|cgi|xml|json|txt|pdf|m?js|css|png|jpe?g|gif|svg|webp|ico)$/i;

/** The host, with any port, at the start of text such as `shop.test/blog` or `127.0.0.1:3000`. */
export function leadingHost(text: string): string | undefined {
  const [host = ""] = text.split(/[/?#]/, 1);
  const hasPort = /^(?!tel:|sms:)[\w.-]+:\d{1,5}$/i.test(host);
  const name = host.replace(/:\d+$/, "");
  return hasPort || (HOST.test(name) && !FILE_NAME.test(name)) ? host : undefined;
}

export const NOT_A_URL =
  "This is not a valid URL. Write a path such as /blog, or a URL such as https://example.com/blog.";

/** The whole URL for a path, a URL, or a host and path with no scheme. `base` supplies what is missing. */
export function typedUrl(text: string, base: string): URL | null {
  if (/^https?:/i.test(text)) return URL.parse(text);
  if (leadingHost(text)) return URL.parse(`${new URL(base).protocol}//${text}`);
  return URL.parse(`${base}${text.startsWith("/") ? "" : "/"}${text}`);
}
