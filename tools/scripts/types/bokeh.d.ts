// BokehJS and Panel come as plain scripts. Only what several files rely on is spelt out.
interface BokehModel {
  [property: string]: any;
}

interface BokehView {
  el: HTMLElement;
  model: BokehModel;
  parent: BokehView;
  child_views: BokehView[];
  ready: Promise<void>;
  [member: string]: any;
}

interface EsmModel {
  on(event: string, handler: () => void): void;
  send_msg(message: object): void;
}

declare const Bokeh: any;
declare var importShim: (url: string) => Promise<unknown>;

interface Window {
  firstWorker: Worker | null;
  startWorker(path?: string): Worker;
  explainLoadFailure(path: string, language: string): Promise<string | undefined>;
}
