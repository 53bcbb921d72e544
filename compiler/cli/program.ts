import { Command, Option } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { parseCount, withBudgetOptions, withSubjectOptions } from "./options.js";

/** Every command and its options. Each action imports its own file, so that start-up stays short. */
export function createProgram(): Command {
  const program = new Command("pwl")
    .description("Compile piece-wise linear functions and ReLU networks to exact decision trees")
    .version(manifest.version)
    .showHelpAfterError("Add --help for usage.")
    .exitOverride();

  withBudgetOptions(withSubjectOptions(program.command("compile")))
    .description("build a function's decision tree")
    .argument("<file>", "a .pwl file, a model or a compiled tree")
    .option("--to <format>", "json (default), dot, svg, npz, c, ts or smt2")
    .option("-o, --out <file>", "write to this file; its ending picks the format")
    .option("--reduce", "also merge siblings that compute the same thing")
    .addOption(
      new Option("--labels <style>", "for dot and svg: how nodes read").choices(["math", "affinitree"]),
    )
    .option("--depth <n>", "for dot and svg: draw this many levels and summarise the rest", parseCount)
    .action(async (file, options) => (await import("./commands/compile.js")).compileCommand(file, options));

  withBudgetOptions(withSubjectOptions(program.command("stats")))
    .description("count a function's regions, without keeping its tree")
    .argument("<file>", "a .pwl file, a model or a compiled tree")
    .option("--json", "print JSON")
    .action(async (file, options) => (await import("./commands/stats.js")).statsCommand(file, options));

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
