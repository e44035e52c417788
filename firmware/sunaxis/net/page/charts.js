// The page's pictures. Each is drawn afresh into an <svg> whose middle is at 0, 0.

const RADIUS = 96;
const radians = (degrees) => (degrees * Math.PI) / 180;

function add(svg, tag, attributes, text = "") {
  const shape = document.createElementNS(svg.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  svg.append(shape);
}

// As on a map: north is up and the zenith in the middle. What is below the horizon lies on it.
function place([azimuth, elevation]) {
  const distance = RADIUS * (1 - Math.max(elevation, 0) / 90);
  return [distance * Math.sin(radians(azimuth)), -distance * Math.cos(radians(azimuth))];
}

function pairs(flat) {
  return flat.flatMap((azimuth, index) => (index % 2 ? [] : [[azimuth, flat[index + 1]]]));
}

function addLine(svg, kind, directions) {
  directions.slice(1).forEach((to, index) => {
    const ends = [directions[index], to];
    if (ends.some(([, elevation]) => elevation > 0)) {
      add(svg, "polyline", { class: kind, points: ends.map(place).join(" ") });
    }
  });
}

// One axis reaches a line. Two reach the cells between their lines.
function addReach(svg, lines) {
  if (lines.length === 1) addLine(svg, "reach-line", lines[0]);
  lines.slice(1).forEach((line, row) => {
    for (let column = 1; column < line.length; column++) {
      const corners = [lines[row][column - 1], lines[row][column], line[column], line[column - 1]];
      if (corners.some(([, elevation]) => elevation > 0)) {
        add(svg, "polygon", { class: "reach", points: corners.map(place).join(" ") });
      }
    }
  });
}

export function drawSky(svg, sky, report) {
  svg.replaceChildren();
  addReach(svg, sky.reach.map(pairs));
  for (const share of [1, 2 / 3, 1 / 3]) add(svg, "circle", { class: "grid", r: RADIUS * share });
  [..."NESW"].forEach((letter, quarter) => {
    const [x, y] = place([90 * quarter, 0]);
    add(svg, "text", { x: x * 1.09, y: y * 1.09 + 4 }, letter);
  });
  const path = pairs(sky.path);
  addLine(svg, "path", [...path, ...path.slice(0, 1)]);
  if (report.sun && report.sun[1] > -1) {
    const [cx, cy] = place(report.sun);
    add(svg, "circle", { class: "sun", cx, cy, r: 8 });
  }
  if (report.pointing) {
    const [x, y] = place(report.pointing);
    add(svg, "path", { class: "aim", d: `M${x - 12},${y}h24M${x},${y - 12}v24` });
  }
}

export function drawResiduals(svg, marks) {
  svg.replaceChildren();
  const worst = Math.max(0, ...marks.map((mark) => Math.hypot(mark.right_deg, mark.up_deg)));
  const edge = [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10].find((size) => size > worst) ?? 30;
  for (const share of [1, 0.5]) {
    add(svg, "circle", { class: "grid", r: RADIUS * share });
    add(svg, "text", { x: 16, y: -RADIUS * share - 3 }, `${edge * share}°`);
  }
  add(svg, "path", { class: "grid", d: `M-${RADIUS},0H${RADIUS}M0,-${RADIUS}V${RADIUS}` });
  for (const mark of marks) {
    const [cx, cy] = [(RADIUS * mark.right_deg) / edge, (-RADIUS * mark.up_deg) / edge];
    add(svg, "circle", { class: mark.used ? "mark" : "unused", cx, cy, r: 4 });
    add(svg, "text", { x: cx + 10, y: cy - 4 }, mark.number);
  }
}

// A simulated pin's shadow, which falls away from the sun. Small errors are drawn larger.
export function drawShadow(svg, toSun) {
  svg.replaceChildren();
  add(svg, "circle", { class: "grid", r: 48 });
  if (toSun) {
    const size = Math.hypot(...toSun) || 1;
    const scale = Math.min(13 * Math.log1p(3 * size), 44) / size;
    add(svg, "line", { class: "shade", x2: -toSun[0] * scale, y2: toSun[1] * scale });
  }
  add(svg, "circle", { class: "mark", r: 4 });
}
