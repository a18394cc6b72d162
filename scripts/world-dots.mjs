// Writes the land of the dashboard's map. It is seldom run, so its packages are not among the project's:
//   npm install --no-save --ignore-scripts world-atlas@2 topojson-client@3 d3-geo@3
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const [{ geoContains }, { feature }] = await Promise.all(
  ["d3-geo", "topojson-client"].map((name) => import(require.resolve(name))),
);
const atlas = JSON.parse(readFileSync(require.resolve("world-atlas/land-110m.json"), "utf8"));
const land = feature(atlas, atlas.objects.land);

const grid = { west: -168, north: 76, degrees: 3, columns: 117, rows: 45 };

// Each run of land in a row is one line, which the map strokes with dots.
const runs = Array.from({ length: grid.rows }, (_, row) => {
  const cells = Array.from({ length: grid.columns }, (_, column) => {
    const place = [grid.west + column * grid.degrees, grid.north - row * grid.degrees];
    return geoContains(land, place) ? "#" : " ";
  });
  const found = [...cells.join("").matchAll(/#+/g)];
  return found.map((run) => `M${run.index} ${row}h${run[0].length - 0.5}`).join("");
});

const credit = "Made by scripts/world-dots.mjs from Natural Earth's 1:110m land (public domain).";
writeFileSync(
  new URL("../components/cdn/traffic/world-dots.json", import.meta.url),
  `${JSON.stringify({ credit, ...grid, land: runs.join("") }, null, 2)}\n`,
);
