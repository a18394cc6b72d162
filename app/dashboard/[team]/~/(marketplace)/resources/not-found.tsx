import { Gone } from "@/components/marketplace/gone";

export default function NotFound() {
  return <Gone kind="resource" />;
}
