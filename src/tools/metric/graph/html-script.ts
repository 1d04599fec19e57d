/**
 * The script of a graph's page. It reads #data, and shows the row under the pointer or the arrow keys.
 * Where a pixel holds many rows, it picks the one whose point is nearest, so that a peak can be pointed at.
 */
export const HOVER_SCRIPT = `
const data = JSON.parse(document.getElementById('data').textContent);
const figure = document.querySelector('figure');
const tip = document.getElementById('tip');
const cursor = document.getElementById('cursor');
const { left, width } = data.panels[0].box;
const lastRow = data.rows - 1;
let current = lastRow;

const scale = () => figure.clientWidth / data.width;
const xOf = (row) => left + width * (lastRow ? row / lastRow : 0.5);
const yOf = ({ box, low, high }, value) => box.top + (box.height * (high - value)) / (high - low);

function add(parent, tag, className, style = {}, text = '') {
  const node = Object.assign(document.createElement(tag), { className, textContent: text });
  Object.assign(node.style, style);
  return parent.appendChild(node);
}

function timeOf(row) {
  const offset = data.offsets.findLast(([from]) => from <= row)[1];
  const wall = new Date((data.start + row * data.step) * 1000 + offset);
  return wall.toISOString().slice(0, data.step < 60 ? 19 : 16).replace('T', ' ');
}

function show(row, pointerY) {
  current = row;
  const px = (length) => length * scale() + 'px';
  const x = xOf(row);
  cursor.replaceChildren();
  tip.replaceChildren();
  add(tip, 'time', '', {}, timeOf(row));
  for (const panel of data.panels) {
    add(cursor, 'i', 'rule', { left: px(x), top: px(panel.box.top), height: px(panel.box.height) });
    for (const { name, suffix, values, color } of panel.lines) {
      const value = values[row];
      const background = 'var(--series-' + color + ')';
      if (value !== null) add(cursor, 'i', 'dot', { left: px(x), top: px(yOf(panel, value)), background });
      add(tip, 'i', 'key', { background });
      add(tip, 'span', '', {}, name);
      const digits = { maximumSignificantDigits: Math.max(panel.digits + 2, 6), maximumFractionDigits: 0, roundingPriority: 'morePrecision' };
      add(tip, 'b', '', {}, value === null ? 'no data' : value.toLocaleString('en-US', digits) + suffix);
    }
  }
  tip.hidden = false;
  const fitsRight = x * scale() + tip.offsetWidth + 24 < figure.clientWidth;
  const y = (pointerY ?? data.panels[0].box.top) * scale() - tip.offsetHeight / 2;
  tip.style.left = Math.max(0, x * scale() + (fitsRight ? 16 : -16 - tip.offsetWidth)) + 'px';
  tip.style.top = Math.max(8, Math.min(y, figure.clientHeight - tip.offsetHeight - 8)) + 'px';
}

function hide() {
  tip.hidden = true;
  cursor.replaceChildren();
}

function nearestRow(x, y) {
  const rowAt = (at) => Math.max(0, Math.min(lastRow, Math.round(((at - left) / width) * lastRow)));
  let best = rowAt(x);
  let least = Infinity;
  for (let row = rowAt(x - 3); row <= rowAt(x + 3); row++) {
    for (const panel of data.panels) {
      for (const { values } of panel.lines) {
        const distance = values[row] === null ? Infinity : Math.hypot(4 * (xOf(row) - x), yOf(panel, values[row]) - y);
        if (distance < least) [best, least] = [row, distance];
      }
    }
  }
  return best;
}

function point(event) {
  const frame = figure.getBoundingClientRect();
  const x = (event.clientX - frame.left) / scale();
  const y = (event.clientY - frame.top) / scale();
  if (x < left - 10 || x > left + width + 10) hide();
  else show(nearestRow(x, y), y);
}

function press(event) {
  const stride = event.shiftKey ? Math.ceil(data.rows / 20) : 1;
  const row = { ArrowLeft: current - stride, ArrowRight: current + stride, Home: 0, End: lastRow }[event.key];
  if (event.key === 'Escape') hide();
  if (row === undefined) return;
  event.preventDefault();
  show(Math.max(0, Math.min(lastRow, row)));
}

if (data.rows > 0) {
  figure.addEventListener('pointermove', point);
  figure.addEventListener('pointerdown', point);
  figure.addEventListener('pointerleave', (event) => event.pointerType === 'mouse' && hide());
  figure.addEventListener('blur', hide);
  figure.addEventListener('keydown', press);
}
`;
