/** The module that the build made from a `kernels/` folder. */
export function compileKernels(base64: string): WebAssembly.Module {
  // Where there is a `Buffer`, it is much the quicker.
  if (typeof Buffer === "function") return new WebAssembly.Module(Buffer.from(base64, "base64"));
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new WebAssembly.Module(bytes);
}
