// Fails when the committed dist/ is not what the sources build.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";

import { build } from "vite";

function contents(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const paths = files.map((file) => join(file.parentPath, file.name));
  return new Map(paths.map((path) => [relative(folder, path), readFileSync(path, "utf8")]));
}

const outDir = mkdtempSync(join(tmpdir(), "wavecraft-panel-"));
try {
  await build({ logLevel: "warn", build: { outDir } });
  const [fresh, committed] = [contents(outDir), contents("dist")];
  const names = new Set([...fresh.keys(), ...committed.keys()]);
  const stale = [...names].filter((name) => fresh.get(name) !== committed.get(name));
  if (stale.length > 0) {
    console.error(
      `ui/dist is stale (${stale.join(", ")}): run \`npm run build\` in ui/ and commit the result`,
    );
    process.exitCode = 1;
  }
} finally {
  rmSync(outDir, { recursive: true });
}
