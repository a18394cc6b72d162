"use client";

import { Download } from "lucide-react";
import { Button } from "@/components/ui/button";
import { Menu, MenuItem, MenuLabel } from "@/components/ui/menu";
import { EXPORT_FORMATS, type RedirectsVersion } from "@/lib/protocol/redirects/views";

export function exportUrl(projectId: string, versionId: string, format: string): string {
  return `/api/selvedge/projects/${projectId}/redirects/export?${new URLSearchParams({ versionId, format })}`;
}

export function ExportMenu({
  projectId,
  version,
}: {
  projectId: string;
  version: RedirectsVersion;
}) {
  return (
    <Menu
      align="end"
      trigger={
        <Button>
          <Download /> Export
        </Button>
      }
    >
      <MenuLabel>
        {version.state === "staged" ? "All redirects, with staged changes" : "All live redirects"}
      </MenuLabel>
      {EXPORT_FORMATS.map((format) => (
        <MenuItem key={format} asChild>
          <a href={exportUrl(projectId, "staging", format)} download>
            {format.toUpperCase()}
          </a>
        </MenuItem>
      ))}
    </Menu>
  );
}
