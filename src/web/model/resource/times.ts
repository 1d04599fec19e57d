const DATE = /^\d{4}-\d\d-\d\d$/;
const TIME = /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,6})?)?$/;
const DATE_AND_TIME = /^(\S{10})(?:[T ]([\d:.]+)(Z|[+-]\d\d:\d\d)?)?$/;

export const isTime = (text: string) => TIME.test(text);

/** `Date` alone would turn the 30th of February into a day in March. */
export function isDate(text: string): boolean {
  return DATE.test(text) && new Date(text).toJSON()?.startsWith(text) === true;
}

/** An ISO 8601 time. Without a zone it is in UTC. */
export function parseInstant(text: string): Date | undefined {
  const [, date = '', time = '00:00', zone = 'Z'] = DATE_AND_TIME.exec(text) ?? [];
  const instant = isDate(date) && isTime(time) ? new Date(`${date}T${time}${zone}`) : undefined;
  return instant && !Number.isNaN(instant.getTime()) ? instant : undefined;
}

/** pg gives a `date` as midnight in the local zone, which in UTC may be the day before. */
export function localDay(date: Date): string {
  const day = new Date(0);
  day.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
  return day.toISOString().replace(/T.*/, '');
}
