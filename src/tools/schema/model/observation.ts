/** What a running migration does to tables, in the terms that lint reasons in. An id outlasts a rename. */
export interface TableState {
  id: string;
  name: string;
  /** Changes when the table is rewritten. */
  storage: string;
  /** False for a materialized view. */
  holdsData: boolean;
  columns: ColumnState[];
  rules: RuleState[];
}

export interface ColumnState {
  id: string;
  name: string;
  type: string;
  /** An enum's values. */
  values: string[] | null;
  notNull: boolean;
  /** Existing rows get a value when it is added: it has a default or an identity, or is generated. */
  fills: boolean;
  generated: boolean;
}

/** An index or a constraint. */
export interface RuleState {
  id: string;
  name: string;
  kind: 'index' | 'unique' | 'check' | 'foreign key' | 'exclusion';
  definition: string;
  /** The ids of the columns that it is about. */
  columns: string[];
  validated: boolean;
}

export interface Effects {
  /** The tables that the statement may have touched. One that is gone is null. */
  tables: Map<string, TableState | null>;
  /** The ids of the tables whose writers the transaction keeps out. */
  blocked: Set<string>;
  /** The ids of the tables that it read from end to end. */
  scanned: Set<string>;
}

export interface Observer {
  /** Every table as it is now. */
  tables(): Promise<TableState[]>;
  /** Calls `run` and reports what it did. `inTransaction`: the locks that it takes are still held afterwards. */
  observe(run: () => Promise<void>, inTransaction: boolean): Promise<Effects>;
  /** What a change of type can do to a column's values, if anything. */
  conversionRisk(from: string, to: string): 'fails' | 'rounds' | undefined;
}
