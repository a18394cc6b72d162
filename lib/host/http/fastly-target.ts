/**
 * Fastly's clients put a whole URL, or a key with slashes, at the end of a path. Next.js would redirect
 * to drop a doubled or final slash, and so purge something else. This makes it one segment.
 */
export function withOneSegment(target: string): string {
  const [, start, key] = /^(\/service\/[^/?]+\/purge\/)([^?]+)/.exec(target) ?? [];
  if (start && key) return target.replace(start + key, () => start + key.replaceAll("/", "%2F"));
  const url = /^\/purge\/(.+)/.exec(target)?.[1];
  // With neither of these, it is a bare host or has been encoded already.
  return url && /[/?]/.test(url) ? `/purge/${encodeURIComponent(url)}` : target;
}
