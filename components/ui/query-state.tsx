"use client";

import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Callout } from "./callout";
import { Skeleton } from "./states";

/** A live view: a skeleton at first, then its data, with any failure to refresh it said above. */
export function QueryState<Data>({
  query: { data, error },
  children,
}: {
  query: UseQueryResult<Data>;
  children(data: Data): ReactNode;
}) {
  return (
    <>
      {error && (
        <Callout tone="bad">
          {error.message} {data !== undefined && "What is shown may be out of date."}
        </Callout>
      )}
      {data !== undefined && children(data)}
      {data === undefined && !error && (
        <div role="status" aria-label="Loading">
          <Skeleton className="h-48 rounded-lg" />
        </div>
      )}
    </>
  );
}
