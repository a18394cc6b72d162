"use client";

// biome-ignore lint/style/noRestrictedImports: This is the wrapper that the rule asks for.
import NextLink, { useLinkStatus } from "next/link";
import type { ComponentProps } from "react";

export { useLinkStatus };

/**
 * Next.js's link, without prefetching. Every page is rendered on demand, so fetching each link in
 * sight, and again after each change, would keep the server from the page that was asked for.
 */
export function Link(props: ComponentProps<typeof NextLink>) {
  return <NextLink prefetch={false} {...props} />;
}
