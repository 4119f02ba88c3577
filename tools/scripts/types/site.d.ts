// What the build writes into js/site.js.
export const SCRIPTS: string[];
export const STRINGS: Record<string, Record<string, string>>;
export const BUNDLES: Record<string, { path: string; bytes: number; unpacked: number }>;
export const BUILD: string;
export const RUNTIME: string;
export const WASM_BYTES: number;
export const FILE_BYTES: number;
export const LONG_TEXT: number;
