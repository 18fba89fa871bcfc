// What the page is given by report/page.py, and the shapes that its modules pass each other.

/** A row of a table of the database. */
type Row = Record<string, any>;
type Child = Node | string | null | undefined | false | Child[];
/** A Plotly trace, axis or layout. */
type Options = Record<string, any>;

/** How a figure is written: multiply by `scale`, then add `unit`, and for money `basis`. */
interface Words {
  label: string;
  unit: string;
  scale: number;
  decimals: number;
  basis: string;
  meaning?: string;
}

/** What the file holds of one case. Only the best plots are full. */
interface Detail {
  id: number;
  isFull: boolean;
  result: Row;
  rows(table: string): Row[];
  shapes: any;
}

/** What holds for the cases of one scenario and market. */
interface Terms {
  scenario: string;
  market: string | null;
  /** By column, where it differs from that of the whole run. */
  bases: Record<string, string>;
  settings: [address: string, value: unknown][];
  streams: Row[];
}

interface ReportData {
  name: string;
  description: string | null;
  axes: Record<"plot" | "device" | "scenario", string[]>;
  plots: Record<string, any[]>;
  packed: Record<string, string>;
  reasons: string[];
  devices: Row[];
  power_curves: Row[];
  power_matrices: Row[];
  portfolio: Row[];
  portfolio_choice: Row[];
  network: Row[];
  shared: [plot: number, pieces: number[], shares: number[]][];
  notes: [note: string, cases: number][];
  settings: [address: string, value: unknown][];
  files: [name: string, hash: string][];
  credits: [input: string, credit: string, licence: string, files: string][];
  versions: Record<string, string>;
  words: Record<"results" | "cash_flows" | "addresses", Record<string, Words>> & {
    names: [name: string, label: string][];
    terms: Terms[];
  };
  supply: Record<string, Record<"lcoe" | "cumulative_mw", string>>;
  findings: [topic: string, text: string][][];
  bundleOf: (number | null)[];
  isFull: boolean[];
  sheets?: [plot: number, device: number, scenario: number][];
  map: any;
}

declare const Plotly: any;
