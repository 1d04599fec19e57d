import type { Callable } from '../boundary.ts';
import { appendText, plainText, replaceText, sliceText, type Text } from '../markup.ts';
import { toDouble, toPlainText, toText } from '../values.ts';
import { instantOf } from './dates.ts';
import { numberFormat, round } from './math.ts';

const PLACEHOLDER = /\{\s*(\d+)\s*(?:,\s*(\w+)\s*(?:,((?:[^{}]|\{[^{}]*\})*))?)?\}/dg;
const PLURAL_FORM = /(\w+)\s*\{\s*([^{}]*?)\s*\}/dg;

/** The first form that fits. Beside Fat-Free's zero, one and two, a locale brings its own categories. */
function pluralForm(forms: Text, value: unknown, locale: string | undefined): Text {
  const count = toDouble(value);
  const fitting = [
    ['zero', 'one', 'two'][count],
    locale && new Intl.PluralRules(locale).select(count),
    'other',
  ];
  const span = [...plainText(forms).matchAll(PLURAL_FORM)].find(([, name]) => fitting.includes(name))
    ?.indices?.[2];
  return span ? replaceText(sliceText(forms, ...span), /#/g, () => toText(value)) : toText(value);
}

function localNumber(value: number, places: number, locale: string | undefined): Text {
  if (!locale) return numberFormat(value, places, '.', '');
  return round(value, places).toLocaleString(locale, {
    minimumFractionDigits: places,
    maximumFractionDigits: places,
  });
}

function number(value: number, style: string, detail: string, locale: string | undefined): Text {
  if (style === 'integer') return localNumber(value, 0, locale);
  if (style === 'percent') return appendText(localNumber(value * 100, 0, locale), '%');
  if (style !== 'currency')
    return localNumber(value, Number(detail || (toPlainText(value).split('.')[1]?.length ?? 0)), locale);
  const isCode = /^[A-Z]{3}$/.test(detail);
  const currencyDisplay = detail === 'int' ? 'code' : 'symbol';
  const formatter = new Intl.NumberFormat(locale ?? 'en', {
    style: 'currency',
    currency: isCode ? detail : 'USD',
    currencyDisplay,
  });
  const symbol = isCode || detail === 'int' ? '' : detail;
  return formatter
    .formatToParts(value)
    .map((part) => (part.type === 'currency' && symbol) || part.value)
    .join('');
}

function dateOptions(type: string, style: string): Intl.DateTimeFormatOptions {
  const isShort = style === '' || style === 'short';
  if (type === 'time' && isShort) return { timeStyle: 'short' };
  if (type === 'time') return { timeStyle: style === 'full' ? 'long' : 'medium' };
  if (isShort) return { year: 'numeric', month: '2-digit', day: '2-digit' };
  return { dateStyle: style === 'full' ? 'full' : 'long' };
}

/** Fat-Free's `format` filter. Without a locale, numbers have a point and no grouping, and dates are English. */
export function formatIn(locale: string | undefined): Callable {
  return (message, ...args) => {
    const text = toText(message);
    return replaceText(text, PLACEHOLDER, (whole, { 1: position, 2: type, 3: rest = '', indices }) => {
      if (Number(position) >= args.length) return whole;
      const value = args[Number(position)];
      const [style = '', detail = ''] = rest.split(',').map((part) => part.trim());
      if (type === undefined) return toText(value);
      if (type === 'plural') return pluralForm(sliceText(text, ...(indices?.[3] ?? [0, 0])), value, locale);
      if (type === 'number') return number(toDouble(value), style, detail, locale);
      if (type !== 'date' && type !== 'time') return whole;
      return new Intl.DateTimeFormat(locale ?? 'en', dateOptions(type, style)).format(instantOf(value));
    });
  };
}
