/** What conversions need to know about the type of a column or an attribute. */
export interface TypeFacts {
  /** The type itself, or the one under a domain. */
  base: string;
  /** pg_type.typcategory: `S` string, `N` number, `D` date and time, `A` array, `C` composite, and so on. */
  category: string;
}

export interface TypeRow extends TypeFacts {
  type: string;
  collation: string | null;
}

/** The columns of a `TypeRow`, for pg_attribute `a` joined with its pg_type `t`. */
export const TYPE_COLUMNS = `
  format_type(a.atttypid, a.atttypmod) AS type, t.typcategory AS category,
  CASE WHEN t.typtype = 'd' THEN format_type(t.typbasetype, t.typtypmod) END AS base,
  CASE WHEN a.attcollation <> t.typcollation THEN a.attcollation::regcollation::text END AS collation`;

/** The options of pg_attribute `a`, or null. Recent minor releases keep a version marker of their own among them. */
export const COLUMN_OPTIONS = `
  CASE WHEN a.attoptions IS NOT NULL THEN nullif(ARRAY(SELECT o FROM unnest(a.attoptions) o WHERE o !~ '^pg_attver='), '{}') END`;

/** The spelling that people use, in place of the standard's long one. */
export function shortType(type: string): string {
  return type
    .replace(/^character varying/, 'varchar')
    .replace(/^character\(/, 'char(')
    .replace(/^(timestamp|time)(\(\d\))? with(out)? time zone/, (_, name, precision = '', without) => {
      return `${name}${without ? '' : 'tz'}${precision}`;
    });
}

export function typeFacts(row: TypeRow): TypeFacts {
  return { base: shortType(row.base ?? row.type), category: row.category };
}

/** `"C"` is `C`, as a spec has it. A name with a schema stays in its SQL form. */
export function collationName(printed: string | null): string | undefined {
  return printed?.replace(/^"([^".]*)"$/, '$1');
}

export function collateSql(collation: string | null | undefined): string {
  if (!collation) return '';
  const isSql = collation.includes('"') || /^[a-z_][a-z\d_]*\.[a-z_][a-z\d_]*$/.test(collation);
  return `COLLATE ${isSql ? collation : `"${collation}"`}`;
}
