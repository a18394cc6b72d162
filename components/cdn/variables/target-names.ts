import type { Target } from "@/lib/control/cdn/variables/targets";

export const TARGET_NAMES: Record<Target, string> = {
  production: "Production",
  preview: "Preview",
  development: "Development",
};
