import { render } from "preact";
import { App } from "./app.js";
import { Bridge } from "./bridge.js";
import { Model } from "./model.js";

const root = document.getElementById("app") as HTMLElement;
const bridge = new Bridge();
const model: Model = new Model(bridge, () => render(<App model={model} />, root));

bridge.listen({ onShow: (shown) => model.show(shown), onChange: () => model.textChanged() });
