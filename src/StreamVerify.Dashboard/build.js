// Installs the packages if the lock file has changed, and builds the page into bin/site. Concurrent runs take turns.
import { execSync } from "node:child_process";
import fs from "node:fs";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";

const turn = "bin/building";
const installed = "node_modules/.installed-from";
const longestBuild = 10 * 60_000;

function isAbandoned() {
  try {
    const owner = Number(fs.readFileSync(turn, "utf8"));
    if (owner > 0) process.kill(owner, 0); // Signal 0 only asks whether the process exists.
    return Date.now() - fs.statSync(turn).mtimeMs > longestBuild;
  } catch (problem) {
    return problem.code === "ESRCH";
  }
}

async function takeTurn() {
  for (;;) {
    try {
      return fs.writeFileSync(turn, String(process.pid), { flag: "wx" });
    } catch (problem) {
      if (problem.code !== "EEXIST") throw problem;
      if (isAbandoned()) fs.rmSync(turn, { force: true });
      await sleep(200);
    }
  }
}

function install() {
  const wanted = fs.readFileSync("package-lock.json", "utf8");
  if (!fs.existsSync(installed) || fs.readFileSync(installed, "utf8") !== wanted) {
    execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error", { stdio: "inherit" });
    fs.writeFileSync(installed, wanted);
  }
}

// Another build's compiler may be reading the file, so it is replaced whole.
function publish(source, name) {
  fs.copyFileSync(source, `bin/site/${name}.new`);
  fs.renameSync(`bin/site/${name}.new`, `bin/site/${name}`);
}

fs.mkdirSync("bin/site", { recursive: true });
await takeTurn();
try {
  install();
  await (await import("vite")).build();
  fs.copyFileSync("node_modules/world-atlas/countries-50m.json", "bin/vite/world.json");
  fs.appendFileSync("bin/vite/licenses.txt", `\n## world-atlas (ISC)\n\n${fs.readFileSync("node_modules/world-atlas/LICENSE", "utf8")}`);
  fs.readdirSync("bin/vite").forEach((name) => publish(`bin/vite/${name}`, name));
} finally {
  fs.rmSync(turn, { force: true });
}
