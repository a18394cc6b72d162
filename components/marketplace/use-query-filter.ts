"use client";

import { usePathname, useRouter, useSearchParams } from "next/navigation";
import { useOptimistic, useTransition } from "react";

/** Filters that live in the query and are applied by the server. Changing one goes back to the first page. */
export function useQueryFilter() {
  const router = useRouter();
  const pathname = usePathname();
  const [text, setText] = useOptimistic(useSearchParams().toString());
  const [, startTransition] = useTransition();
  const query = new URLSearchParams(text);
  function set(name: string, value: string) {
    const next = new URLSearchParams(text);
    next.delete("until");
    if (value) next.set(name, value);
    else next.delete(name);
    startTransition(() => {
      setText(next.toString());
      router.replace(`${pathname}?${next}`, { scroll: false });
    });
  }
  return { get: (name: string) => query.get(name) ?? "", set };
}
