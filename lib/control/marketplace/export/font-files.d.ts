/** The bundler turns such an import into a data URL; see `next.config.mjs`. */
declare module "*.ttf?inline" {
  const dataUrl: string;
  export default dataUrl;
}
