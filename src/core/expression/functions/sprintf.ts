import { charactersOf, joinText, replaceText, type Text } from '../markup.ts';
import { formatFloat } from '../numbers.ts';
import { UNARY } from '../operators.ts';
import { ExpressionError } from '../tree.ts';
import { toCount, toDouble, toPlainText, toText } from '../values.ts';
import { fixed } from './math.ts';
import { pad } from './strings.ts';

const DIRECTIVE = /%(?:(\d+)\$)?((?:[-+ 0]|'.)*)(\d+)?(?:\.(\d*))?l?(.?)/gsu;
const BASES: Readonly<Record<string, number>> = { u: 10, x: 16, X: 16, o: 8, b: 2 };

/** An exact half goes to the even neighbour, where `toFixed` would go up. */
function toPlaces(value: number, places: number): string {
  const exact = fixed(value, 100);
  const cut = exact.indexOf('.') + 1 + places;
  const kept = exact.slice(0, cut).replace(/\.$/, '');
  return /^50*$/.test(exact.slice(cut)) && /[02468]$/.test(kept) ? kept : fixed(value, places);
}

function convert(type: string, value: unknown, precision: number | undefined): Text {
  if (type === 's')
    return precision === undefined
      ? toText(value)
      : joinText(charactersOf(toText(value)).slice(0, precision));
  if (type === 'd') return String(UNARY.int(value));
  if (type === 'c') return String.fromCharCode(toCount(value) & 0xff);
  const places = Math.min(precision ?? 6, 53);
  if (type === 'f' || type === 'F') return toPlaces(toDouble(value), places);
  if (type === 'e' || type === 'E') return toDouble(value).toExponential(places).replace('e', type);
  if (type === 'g' || type === 'G')
    return formatFloat(toDouble(value), places || 1).replace('E', type === 'g' ? 'e' : 'E');
  if (!Object.hasOwn(BASES, type)) throw new ExpressionError(`sprintf() has no format "%${type}".`);
  const digits = BigInt.asUintN(64, BigInt(UNARY.int(value))).toString(BASES[type]);
  return type === 'X' ? digits.toUpperCase() : digits;
}

export function sprintf(format: unknown, ...args: unknown[]): Text {
  let next = 0;
  return replaceText(
    toText(format),
    DIRECTIVE,
    (_, [, position, flagText = '', width = 0, precision, type = '']) => {
      if (type === '%') return '%';
      const index = position ? Number(position) - 1 : next++;
      if (index >= args.length || index < 0)
        throw new ExpressionError(`sprintf() lacks a value for its placeholder ${index + 1}.`);
      const flags: string[] = flagText.match(/'.|./gsu) ?? [];
      const filler = flags.findLast((flag) => flag !== '-' && flag !== '+')?.replace(/^'/, '') ?? ' ';
      let text = convert(type, args[index], precision === undefined ? undefined : Number(precision));
      const isSigned = /[defg]/i.test(type);
      if (isSigned && flags.includes('+') && !toPlainText(text).startsWith('-')) text = `+${text}`;

      if (flags.includes('-')) return pad(text, width, filler === '0' && type === 'd' ? ' ' : filler);
      const sign = isSigned && filler === '0' ? /^[-+]/.exec(toPlainText(text))?.[0] : undefined;
      return sign
        ? sign +
            toPlainText(text)
              .slice(1)
              .padStart(Number(width) - 1, '0')
        : pad(text, width, filler, 0);
    },
  );
}
