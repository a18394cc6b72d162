"use client";

import { updateRedirectsVersionAction } from "@/app/actions/redirects";
import { ReplayReport } from "../rules/replay-report";
import { RoutingWarnings } from "../rules/routing-warnings";
import { StagedBar, type StagedBarProps } from "../staging/staged-bar";
import type { ChangesProps, Versioning } from "../staging/version-dialog";
import { VersionDiff } from "./change-list";

const SHOWN_CHANGES = 6;

function Changes({ isForPublishing, ...version }: ChangesProps) {
  return (
    <>
      <VersionDiff {...version} against="live" rows={SHOWN_CHANGES} />
      {isForPublishing && <RoutingWarnings {...version} staged="redirects" />}
      {isForPublishing && <ReplayReport {...version} staged="redirects" />}
    </>
  );
}

export const REDIRECT_VERSIONING: Versioning = {
  kind: "redirects",
  update: updateRedirectsVersionAction,
  Changes,
};

export function StagedRedirects(props: StagedBarProps) {
  return <StagedBar {...props} versioning={REDIRECT_VERSIONING} />;
}
