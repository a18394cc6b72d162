import { fileURLToPath } from "node:url";

/** The installed package. This code runs from a bundle directly inside its `dist`. */
export const packageRoot = fileURLToPath(new URL("..", import.meta.url));
