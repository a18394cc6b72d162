import Image from "next/image";

export function Logo({ size = 20 }: { size?: number }) {
  return <Image src="/icon.svg" alt="" width={size} height={size} loading="eager" />;
}
