// Measures each page in the frames of this one, as the browser has laid it out, and leaves the result as JSON in its place.

const all = (root, selector) => [...root.querySelectorAll(selector)];
const box = (element) => element.getBoundingClientRect();
const centre = (element) => [box(element).x + box(element).width / 2, box(element).y + box(element).height / 2];
const holds = (outer, inner) =>
  inner.left >= outer.left - 1 && inner.right <= outer.right + 1 && inner.top >= outer.top - 1 && inner.bottom <= outer.bottom + 1;
const overlap = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
const look = (path) => [path.getAttribute("stroke"), path.getAttribute("d"), /scale.*/.exec(path.getAttribute("transform"))[0]];

function faults(page) {
  const found = [];
  if (page.documentElement.scrollWidth > page.documentElement.clientWidth) found.push("the page scrolls sideways");
  if (page.querySelector("[src], link, script, [href]:not([href^='#'])")) found.push("the page is not self-contained");
  for (const svg of all(page, ".chart, .timing")) {
    const texts = all(svg, "text");
    texts.forEach((text, at) => {
      const size = parseFloat(getComputedStyle(text).fontSize) * svg.getScreenCTM().a;
      if (size < 9.5) found.push(`${text.textContent} is ${size} pixels high`);
      if (!holds(box(svg), box(text))) found.push(`${text.textContent} is cut off`);
      for (const other of texts.slice(0, at).filter((other) => overlap(box(text), box(other))))
        found.push(`${text.textContent} overlaps ${other.textContent}`);
    });
    for (const drawn of all(svg, ".mark, .curve, .front, .bound, circle"))
      if (!holds(box(svg.querySelector(".frame")), box(drawn))) found.push(`${drawn.outerHTML.slice(0, 80)} leaves its frame`);
  }
  return found;
}

// Reads values off a chart as a person would: by the labels of its first and last ticks.
function chart(svg) {
  const reader = (selector, coordinate) => {
    const ticks = all(svg, selector).map((tick) => [+tick.getAttribute(coordinate), +tick.textContent]);
    const [[from, low], [to, high]] = [ticks[0], ticks.at(-1)];
    return (pixel) => low + ((pixel - from) / (to - from)) * (high - low);
  };
  const [x, y] = [reader(".across", "x"), reader(".up", "y")];
  const along = (path) =>
    Array.from({ length: 21 }, (_, at) => path.getPointAtLength((path.getTotalLength() * at) / 20)).map((it) => [x(it.x), y(it.y)]);
  const mark = (link) => {
    const path = link.querySelector("path");
    const { e, f } = path.transform.baseVal[0].matrix;
    const row = svg.ownerDocument.querySelector(link.getAttribute("href"));
    return { row: row.id, at: [x(e), y(f)], look: look(path), filled: getComputedStyle(path).fillOpacity > 0 };
  };
  return { title: svg.ariaLabel, lines: all(svg, ".curve, .front").map(along), marks: all(svg, ".mark").map(mark) };
}

// What each pin shows just before each numbered edge: its level, or the label of its value.
function timing(svg) {
  const edges = all(svg, ".edge");
  const before = (edge) => +edge.getAttribute("x") - 4;
  const state = (pin, x) => {
    const point = (y) => new DOMPoint(x, y);
    const level = pin.querySelector(".level");
    if (level) return +level.isPointInStroke(point(0));
    return all(pin, ".word").find((word) => word.isPointInFill(point(8)))?.nextElementSibling?.textContent ?? null;
  };
  const row = (pin) => [pin.firstChild.textContent, edges.map((edge) => state(pin, before(edge)))];
  const edgeAt = (x) => +edges.find((edge) => Math.abs(centre(edge)[0] - x) < 3).textContent;
  const span = (it) => [it.firstChild.textContent, ["left", "right"].map((side) => edgeAt(box(it.querySelector(".arrow"))[side]))];
  return {
    edges: edges.map((edge) => +edge.textContent),
    pins: Object.fromEntries(all(svg, ".pin").map(row)),
    spans: Object.fromEntries(all(svg, ".span").map(span)),
    broken: svg.querySelector(".break") !== null,
  };
}

// Each entry of the legend, with the rows of the points that fade when its box is cleared.
function entry(label) {
  const page = label.ownerDocument;
  label.click();
  const faded = all(page.querySelector(".chart"), ".mark").filter((mark) => getComputedStyle(mark).opacity < 0.5);
  label.click();
  const symbol = label.querySelector("path");
  const name = `${label.parentNode.firstChild.textContent} ${label.textContent}`;
  return [name, { look: symbol && look(symbol), fades: faded.map((mark) => mark.getAttribute("href").slice(1)) }];
}

onload = () => {
  const measure = ({ contentDocument: page }) => ({
    faults: faults(page),
    charts: all(page, ".chart").map(chart),
    timing: all(page, ".timing").map(timing)[0],
    legend: Object.fromEntries(all(page, ".legend label").map(entry)),
  });
  document.body.textContent = JSON.stringify(all(document, "iframe").map(measure));
};
