"use client";

import type { Choice } from "@/components/ui/choices";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import { ChoiceSetting } from "./choice-setting";

const CHOICES: Choice<Project["compressUnstored"]>[] = [
  { value: "off", label: "Off", description: "Sends them as the origin did." },
  {
    value: "on",
    label: "On",
    description:
      "Recommended. Leaves alone a response that sets a cookie or answers Authorization.",
  },
  {
    value: "always",
    label: "Always",
    description: "Those too. Only if no page shows both a secret and a visitor's input (BREACH).",
  },
];

export function CompressionSetting({ project }: { project: Project }) {
  return (
    <ChoiceSetting
      project={project}
      field="compressUnstored"
      title="Compression"
      description="Stored copies are always compressed. This is for private pages, APIs and streams."
      label="Compress responses that are not stored"
      hint="Each chunk is sent as it arrives. When the edge is busy, responses go uncompressed."
      choices={CHOICES}
    />
  );
}
