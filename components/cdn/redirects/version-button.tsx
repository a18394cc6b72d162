"use client";

import { useRouter } from "next/navigation";
import { type ReactNode, useEffect } from "react";
import { updateRedirectsVersionAction } from "@/app/actions/redirects";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import type { ButtonLook } from "@/components/ui/button-styles";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import { useRefusal } from "@/components/workspace/workspace";
import { VersionDiff } from "./change-list";

const SHOWN_CHANGES = 6;

const WORDING = {
  promote: {
    title: "Publish redirects",
    description: "These changes go live in every region. The History tab can take them back.",
    done: "Published the redirects",
  },
  restore: {
    title: "Restore this version",
    description: "It goes live in every region, with these changes to what is live now.",
    done: "Restored the redirects",
  },
  discard: {
    title: "Discard staged changes",
    description: "They are thrown away for the whole team. The live redirects stay as they are.",
    done: "Discarded the staged changes",
  },
};

interface VersionAction {
  projectId: string;
  versionId: string;
  action: keyof typeof WORDING;
  label: string;
  /** More for the dialog, under the changes. */
  children?: ReactNode;
}

function VersionDialog({
  projectId,
  versionId,
  action,
  label,
  children,
  onClose,
}: VersionAction & { onClose(): void }) {
  const { done, ...heading } = WORDING[action];
  const update = useAction(updateRedirectsVersionAction, {
    onSuccess(result) {
      announceLive(done, result);
      onClose();
    },
  });
  const router = useRouter();
  useEffect(() => {
    // The usual cause is someone else's edit, which the dialog should then show for review.
    if (update.formError) router.refresh();
  }, [update.formError, router]);
  return (
    <FormDialog
      {...heading}
      submitLabel={label}
      destructive={action === "discard"}
      action={update}
      onClose={onClose}
      onSubmit={({ name }) => update.run({ project: projectId, id: versionId, action, name })}
    >
      <VersionDiff
        projectId={projectId}
        versionId={versionId}
        against="live"
        rows={SHOWN_CHANGES}
      />
      {children}
    </FormDialog>
  );
}

/** Publishes, restores or discards a version, after showing what that changes. */
export function VersionButton({ variant, ...props }: VersionAction & Pick<ButtonLook, "variant">) {
  return (
    <DialogButton
      size="sm"
      variant={variant}
      refusal={useRefusal(props.action === "discard" ? "routes:stage" : "routes:publish")}
      dialog={(close) => <VersionDialog {...props} onClose={close} />}
    >
      {props.label}
    </DialogButton>
  );
}
