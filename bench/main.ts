import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";

const suites = readdirSync("bench/suites").map((file) => file.replace(/\.ts$/, ""));
const [name = "peers"] = process.argv.slice(2);

if (name !== "all" && !suites.includes(name)) {
  console.error(`usage: npm run bench -- [${suites.join(" | ")} | all]`);
  process.exit(2);
}
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}\n`);
for (const suite of name === "all" ? suites : [name]) {
  const { run } = (await import(`./suites/${suite}.js`)) as { run: () => Promise<void> };
  await run();
}
