"use client";

import { useRouter } from "next/navigation";
import { useEffect, useLayoutEffect, useMemo, useRef, useTransition } from "react";

interface Refresh {
  href: string;
  scrollY: number;
  waiting: (() => void)[];
}

/**
 * `router.refresh()`, made safe for a page whose query was changed without a request. Next.js takes that
 * for a wrong guess at the route: it scrolls to the top, and if a second refresh or another change of the
 * query overlaps, it loads the whole page again.
 */
export function usePageRefresh() {
  const router = useRouter();
  const [isRefreshing, startTransition] = useTransition();
  const current = useRef<Refresh>(undefined);

  useLayoutEffect(() => {
    const refresh = current.current;
    if (!refresh) return;
    if (!isRefreshing) {
      if (refresh.href === window.location.href) window.scrollTo({ top: refresh.scrollY });
      return;
    }
    const note = () => {
      refresh.scrollY = window.scrollY;
    };
    window.addEventListener("scroll", note);
    return () => window.removeEventListener("scroll", note);
  }, [isRefreshing]);
  useEffect(() => {
    if (isRefreshing) return;
    const { waiting = [] } = current.current ?? {};
    current.current = undefined;
    for (const work of waiting) work();
  }, [isRefreshing]);

  const controls = useMemo(
    () => ({
      /** False if one is under way. */
      refresh(): boolean {
        if (current.current) return false;
        current.current = { href: window.location.href, scrollY: window.scrollY, waiting: [] };
        startTransition(router.refresh);
        return true;
      },
      afterRefresh(work: () => void): void {
        if (current.current) current.current.waiting.push(work);
        else work();
      },
    }),
    [router],
  );
  return { isRefreshing, ...controls };
}
