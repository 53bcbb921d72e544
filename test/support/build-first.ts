import { execSync } from "node:child_process";

/** Tests run the built command, so they must never see a stale build. */
export default function buildFirst() {
  execSync("npm run --silent build", { stdio: "inherit" });
}
