import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";

const TOUR = [
  ["Compile a trained Iris classifier", "compile examples/iris.pwl -o out/iris.json"],
  ["The size of its tree", "stats out/iris.json"],
  [
    "The species of three flowers, by the tree",
    "eval out/iris.json --at=5.1,3.5,1.4,0.2 --at=5.7,2.8,4.1,1.3 --at=6.3,3.3,6,2.5",
  ],
  [
    "A map of its classes, to open in a browser",
    "plot examples/iris.pwl --axes 2,3 --classes setosa,versicolor,virginica -o out/iris.svg",
  ],
];

mkdirSync("out", { recursive: true });
for (const [purpose, command] of TOUR) {
  console.log(`\n# ${purpose}\n$ pwl ${command}`);
  execFileSync(process.execPath, ["dist/pwl.cjs", ...command.split(" ")], { stdio: "inherit" });
}
