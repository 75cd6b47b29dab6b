declare module "x11" {
  import type { EventEmitter } from "node:events";

  export interface Damage {
    ReportLevel: { RawRectangles: number };
    Create(id: number, drawable: number, level: number): void;
  }
  export interface Client extends EventEmitter {
    AllocID(): number;
    require(name: "damage", done: (error: Error | null, extension: Damage) => void): void;
    terminate(): void;
  }
  export interface Display {
    client: Client;
    screen: [{ root: number }];
  }
  const x11: { createClient(options: object, done: (error: Error | null, display: Display) => void): Client };
  export default x11;
}
