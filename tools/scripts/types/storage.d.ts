// The members that the constructor in storage.js assigns.
import "../../../static/js/storage.js";

declare module "../../../static/js/storage.js" {
  interface Work {
    task: string;
    values: Record<string, string> | null;
    version: number;
  }
}
