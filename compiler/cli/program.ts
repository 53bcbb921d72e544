import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };

/** Every command and its options. Each action imports its own file, so that start-up stays short. */
export function createProgram(): Command {
  const program = new Command("pwl")
    .description("Compile piece-wise linear functions and ReLU networks to exact decision trees")
    .version(manifest.version)
    .showHelpAfterError("Add --help for usage.")
    .exitOverride();

  program
    .command("fmt")
    .description("rewrite .pwl files in the standard layout")
    .argument("<files...>")
    .option("--check", "change nothing, and exit with 1 if a file would change")
    .action(async (files, options) => (await import("./commands/fmt.js")).fmt(files, options));

  program
    .command("check")
    .description("report the errors and warnings in .pwl files, without compiling or proving")
    .argument("<files...>", ".pwl files")
    .option("--json", "print the diagnostics as JSON")
    .action(async (files, options) => (await import("./commands/check.js")).check(files, options));

  return program;
}
