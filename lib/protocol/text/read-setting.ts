/** As much of a metadata schema's property as says how its value is spelt. */
export interface SettingType {
  type: string;
  items?: { type: string };
}

function readScalar(type: string | undefined, text: string): string | number {
  const isNumber = type === "number" || type === "integer";
  return isNumber && text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
}

/**
 * A setting that was typed as text, in the type that its schema asks for. A list has commas between
 * its items. Text that does not fit stays text, for validation to refuse by name.
 */
export function readSetting(
  setting: SettingType | undefined,
  text: string,
): string | number | boolean | (string | number)[] {
  if (setting?.type === "boolean" && (text === "true" || text === "false")) return text === "true";
  if (setting?.type !== "array") return readScalar(setting?.type, text);
  const items = text.split(",").map((item) => item.trim());
  return items.filter(Boolean).map((item) => readScalar(setting.items?.type, item));
}
