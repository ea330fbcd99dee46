// Looks up and draws what _explorer.py computed. In the data, null stands for infinity.
(() => {
  const data = JSON.parse(document.getElementById("zi-data").textContent);
  const root = document.getElementById("zi-explorer");
  const field = (name) => root.querySelector(`[name="${name}"]`);
  const MENUS = ["process", "method", "m", "shift"];
  const [BLUE, RED, INK] = ["var(--blue)", "var(--red)", "currentColor"];
  let L;

  const number = (value, digits = 2) => {
    if (value === null) return "∞";
    if (value >= 1e6) return value.toExponential(2).replace(/\.?0*e\+/, "e");
    return value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  };
  const process = () => data.processes.find((each) => each.name === field("process").value);
  const curve = () => process().curves[`${field("method").value} ${field("m").value}`];

  function fill(name, options, wanted) {
    field(name).replaceChildren(...options.map(([value, text]) => new Option(text, value)));
    if (options.some(([value]) => String(value) === wanted)) field(name).value = wanted;
  }

  function evenTicks(low, high, most, least = 0) {
    const power = 10 ** Math.floor(Math.log10((high - low) / most));
    const step = Math.max([1, 2, 5, 10].find((k) => k * power >= (high - low) / most) * power, least);
    const ticks = [];
    for (let i = Math.ceil(low / step); i * step <= high; i++) ticks.push(+(i * step).toFixed(6));
    return ticks;
  }

  function logTicks(low, high, most) {
    const ticks = [];
    for (let power = 1; power <= high; power *= 10) ticks.push(power, 2 * power, 5 * power);
    const inside = (stride) => ticks.filter((tick, i) => i % stride === 0 && tick >= low && tick <= high);
    return [1, 3, 6, 12, 48].map(inside).find((found) => found.length <= most) ?? [];
  }

  // Draws the axes, and returns functions that draw in the data's units.
  function plot(name, description, x, y) {
    const svg = root.querySelector(`[data-plot="${name}"]`);
    const [left, right] = [54, Math.max(svg.clientWidth, 200) - 14];
    const [top, bottom] = [10, svg.getAttribute("height") - 38];
    svg.replaceChildren();
    svg.setAttribute("aria-label", description);
    const add = (tag, attributes, text) => {
      const element = document.createElementNS(svg.namespaceURI, tag);
      for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
      element.textContent = text ?? "";
      svg.append(element);
    };
    const scale = ({ low, high, log }, from, to) => {
      const f = log ? Math.log : (value) => value;
      return (value) => from + ((to - from) * (f(value) - f(low))) / (f(high) - f(low));
    };
    const [px, py] = [scale(x, left, right), scale(y, bottom, top)];
    const ticks = (axis, most) => (axis.log ? logTicks : evenTicks)(axis.low, axis.high, most, axis.least);
    const tickText = (axis, tick) => axis.format?.(tick) ?? (axis.log ? number(tick, 0) : tick);
    const text = (tx, ty, anchor, words, more) => add("text", { x: tx, y: ty, "text-anchor": anchor, fill: INK, ...more }, words);
    for (const tick of ticks(y, 6)) {
      add("line", { x1: left, x2: right, y1: py(tick), y2: py(tick), stroke: "var(--line)" });
      text(left - 5, py(tick) + 4, "end", tickText(y, tick));
    }
    for (const tick of ticks(x, Math.floor((right - left) / 48))) text(px(tick), bottom + 15, "middle", tickText(x, tick));
    text((left + right) / 2, bottom + 33, "middle", x.label);
    text(-(top + bottom) / 2, 10, "middle", y.label, { transform: "rotate(-90)" });
    const visible = (value) => value !== null && value <= y.high;
    return {
      width: right - left,
      line(points, stroke, width, dash = "") {
        const path = points.filter(([, v]) => visible(v)).map(([u, v]) => `${px(u)},${py(v)}`);
        add("polyline", { points: path.join(" "), fill: "none", stroke, "stroke-width": width, "stroke-dasharray": dash });
      },
      dot(u, v) {
        if (visible(v)) add("circle", { cx: px(u), cy: py(v), r: 6, fill: BLUE, stroke: INK });
      },
    };
  }

  // Each bar is [position, share, falls short]. Bars at one position stack.
  function bars(name, description, x, found) {
    const heights = new Map();
    const stacked = found.map(([at, share, short]) => {
      const base = heights.get(at) ?? 0;
      heights.set(at, base + share);
      return [at, base, base + share, short];
    });
    const high = Math.max(0.25, ...heights.values()) * 1.05;
    const y = { low: 0, high, label: "Share of users", format: (tick) => `${Math.round(100 * tick)}%` };
    const canvas = plot(name, description, x, y);
    const width = Math.min(14, Math.max(2, (0.5 * canvas.width) / heights.size));
    for (const [at, from, to, short] of stacked) canvas.line([[at, from], [at, to]], short ? RED : BLUE, width);
  }

  function drawUsers(point, shift) {
    const law = point.law.map(([i, share]) => {
      const { ucl, arl } = process().charts[i];
      return { ucl, share, arl: arl[shift], short: arl[0] !== null && arl[0] < data.arl0 };
    });
    const ucls = law.map((chart) => chart.ucl);
    const described = law.map((chart) => `UCL ${chart.ucl}: ${number(100 * chart.share, 1)}%`).join("; ");
    bars("ucl", described, { low: Math.min(...ucls) - 1, high: Math.max(...ucls) + 1, least: 1, label: "UCL" },
      law.map((chart) => [chart.ucl, chart.share, chart.short]));

    const finite = law.filter((chart) => chart.arl !== null);
    const arls = finite.length ? finite.map((chart) => chart.arl) : [data.arl0];
    const label = finite.length < law.length ? "ARL (charts that cannot signal not shown)" : "ARL";
    bars("users", `Users' ARLs; the median is ${number(point.median[shift])}`,
      { low: Math.min(...arls) / 2.5, high: Math.max(...arls) * 2.5, log: true, label },
      finite.map((chart) => [chart.arl, chart.share, chart.short]));
  }

  function drawCurve(point, shift) {
    const { steps, charts } = process();
    const means = curve().points.map((each) => [each.L, each.arl[shift]]);
    const [first, last] = [means[0][0], means.at(-1)[0]];
    const stairs = steps.flatMap(([from, i], k) => [from, steps[k + 1]?.[0] ?? last].map((at) => [at, charts[i].arl[shift]]));
    const finite = (points) => points.map(([, arl]) => arl).filter((arl) => arl !== null);
    const all = [...finite(stairs), ...finite(means), ...(shift ? [] : [data.arl0])];
    const low = Math.min(...all) / 1.3;
    const y = { low, high: Math.min(Math.max(...all) * 1.3, low * 1e5), log: true, label: "ARL" };
    const canvas = plot("curve", `The mean ARL against L; at L = ${point.L} it is ${number(point.arl[shift])}`,
      { low: first, high: last, label: "L" }, y);
    if (!shift) canvas.line([[first, data.arl0], [last, data.arl0]], RED, 1, "4 4");
    canvas.line(stairs, INK, 1.3);
    canvas.line(means, BLUE, 2.5);
    canvas.dot(point.L, point.arl[shift]);
  }

  function draw() {
    const { points, marks } = curve();
    const point = points.reduce((a, b) => (Math.abs(b.L - L) < Math.abs(a.L - L) ? b : a));
    const shift = +field("shift").value;
    L = point.L;
    field("L").max = points.length - 1;
    field("L").value = points.indexOf(point);
    field("L").setAttribute("aria-valuetext", number(L));
    const known = process().charts[process().steps.findLast(([from]) => from <= L)[1]];
    const figures = {
      L: number(L),
      arl: number(point.arl[shift]),
      known: number(known.arl[shift]),
      median: number(point.median[shift]),
      sdarl: number(point.sdarl[shift]),
      target: data.arl0,
      below: `${number(100 * point.below, 1)}%`,
    };
    for (const slot of root.querySelectorAll("[data-figure]")) slot.textContent = figures[slot.dataset.figure];
    for (const button of root.querySelectorAll("button")) button.setAttribute("aria-pressed", marks[button.value] === L);
    drawUsers(point, shift);
    drawCurve(point, shift);
  }

  function remember() {
    const address = new URL(location.href);
    for (const name of MENUS) address.searchParams.set(name, field(name).value);
    address.searchParams.set("L", L);
    history.replaceState(null, "", address);
  }

  const fillShifts = (wanted) => fill("shift", process().shifts.map((text, i) => [i, text]), wanted);
  const asked = new URLSearchParams(location.search);
  fill("process", data.processes.map(({ name }) => [name, name]), asked.get("process"));
  fill("method", Object.entries(data.methods), asked.get("method"));
  fill("m", data.ms.map((m) => [m, number(m, 0)]), asked.get("m") ?? "200");
  fillShifts(asked.get("shift"));
  L = Number(asked.get("L")) || curve().marks.paper;

  root.addEventListener("input", ({ target }) => {
    if (target.name === "L") L = curve().points[target.value].L;
    if (target.name === "process") {
      fillShifts(field("shift").value);
      L = curve().marks.paper;
    }
    draw();
  });
  // Browsers limit how often the address may change, so it is not done while dragging.
  root.addEventListener("change", remember);
  root.addEventListener("click", ({ target }) => {
    if (target.tagName !== "BUTTON") return;
    L = curve().marks[target.value];
    draw();
    remember();
  });
  draw();
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(root);
})();
