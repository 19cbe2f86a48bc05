export const TROUBLES = {
  EXPIRE_KEY: "key expired",
  SLOW_DATABASE: "database slow",
  BREAK_DATABASE: "database broken",
  FREEZE_REDIS: "Redis frozen",
};

export const count = (number) => number.toLocaleString("en");

export function duration(millis) {
  if (millis == null) return "–";
  const short = (number) => Number(number.toPrecision(3));
  return millis >= 999.5 ? `${short(millis / 1000)} s` : `${short(millis)} ms`;
}
