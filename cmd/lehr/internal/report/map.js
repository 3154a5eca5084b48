// The map draws the graph on a canvas, and turns the pointer and the keys into a view.

// Beyond this many edges and vertices, the last picture stands in until the user rests.
const LIVE_EDGES = 8000;
const REST_MS = 200;
const MAX_ZOOM = 400;
// Discs grow with the zoom to this power, so that zooming in parts a crowd.
const GROWTH = 0.45;
const FONT = '12px system-ui, "Segoe UI", "Liberation Sans", sans-serif';
const INK = "#1b2230";
const FADED = "#eceef2";

class GraphMap {
  // onPick gets the vertex that was clicked, or -1.
  constructor(canvas, data, onPick) {
    Object.assign(this, { canvas, data, picture: document.createElement("canvas"), hovered: -1 });
    this.all = data.names.map((_, v) => v);
    this.neighbours = data.names.map(() => []);
    this.edges = data.edges.flatMap((others, a) => others.map((b) => [a, b]));
    for (const [a, b] of this.edges) {
      this.neighbours[a].push(b);
      this.neighbours[b].push(a);
    }
    this.frame = this.bounds(this.all);
    this.view = { x: this.frame.x, y: this.frame.y, zoom: 1 };
    this.listen(onPick);
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  // show colours by a level. Vertices outside lit, unless it is null, are faded, and the chosen one is marked.
  show(level, lit, chosen) {
    Object.assign(this, { level, lit: lit && new Set(lit), chosen });
    this.refresh();
  }

  // refresh draws a large graph only once the typing or moving has paused.
  refresh() {
    if (!this.pictured || this.edges.length + this.all.length <= LIVE_EDGES) return this.draw();
    this.paint();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), REST_MS);
  }

  bounds(vertices) {
    const { x, y, radius } = this.data;
    let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
    for (const v of vertices) {
      [left, right] = [Math.min(left, x[v] - radius[v]), Math.max(right, x[v] + radius[v])];
      [top, bottom] = [Math.min(top, y[v] - radius[v]), Math.max(bottom, y[v] + radius[v])];
    }
    return { x: (left + right) / 2, y: (top + bottom) / 2, width: right - left, height: bottom - top };
  }

  // scaleFor gives the pixels for each step of the grid at which a box fills the canvas.
  scaleFor(box) {
    return Math.max(Math.min((this.canvas.clientWidth - 64) / box.width, (this.canvas.clientHeight - 48) / box.height), 1e-6);
  }

  get scale() {
    return this.scaleFor(this.frame) * this.view.zoom;
  }

  // project returns the functions from a vertex to its place and radius on the canvas.
  project() {
    const { data, view, scale } = this;
    const [left, top] = [this.canvas.clientWidth / 2 - view.x * scale, this.canvas.clientHeight / 2 - view.y * scale];
    const size = (scale / view.zoom) * view.zoom ** GROWTH;
    return { x: (v) => left + data.x[v] * scale, y: (v) => top + data.y[v] * scale, r: (v) => Math.hypot(data.radius[v] * size, 0.7) };
  }

  moveTo(x, y, zoom) {
    zoom = Math.min(Math.max(zoom, 1), MAX_ZOOM);
    const within = (value, middle, length) => (zoom == 1 ? middle : Math.min(Math.max(value, middle - length / 2), middle + length / 2));
    this.view = { x: within(x, this.frame.x, this.frame.width), y: within(y, this.frame.y, this.frame.height), zoom };
    this.canvas.classList.toggle("zoomed", zoom > 1);
    this.hovered = -1;
    this.refresh();
  }

  // zoomBy keeps a point in place, given from the middle of the canvas.
  zoomBy(factor, dx = 0, dy = 0) {
    const zoom = Math.min(Math.max(this.view.zoom * factor, 1), MAX_ZOOM);
    const shift = (1 - this.view.zoom / zoom) / this.scale;
    this.moveTo(this.view.x + dx * shift, this.view.y + dy * shift, zoom);
  }

  panBy(dx, dy) {
    this.moveTo(this.view.x + dx / this.scale, this.view.y + dy / this.scale, this.view.zoom);
  }

  // visit brings vertices into view, but never so near that they lose their surroundings.
  visit(vertices) {
    const box = this.bounds(vertices);
    this.moveTo(box.x, box.y, Math.min((0.85 * this.scaleFor(box)) / this.scaleFor(this.frame), Math.sqrt(this.all.length) / 6));
  }

  vertexAt(event) {
    const at = this.project();
    let [found, least] = [-1, 5];
    for (const v of this.all) {
      const gap = Math.hypot(at.x(v) - event.offsetX, at.y(v) - event.offsetY) - at.r(v);
      if (gap < least) [found, least] = [v, gap];
    }
    return found;
  }

  listen(onPick) {
    const { canvas } = this;
    let drag = null;
    const hover = (v) => {
      if (v == this.hovered) return;
      this.hovered = v;
      canvas.classList.toggle("pointing", v >= 0);
      this.paint();
    };
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button != 0 || !event.isPrimary) return;
      drag = { x: event.clientX, y: event.clientY, moved: false };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!drag) return hover(this.vertexAt(event));
      if (!event.isPrimary || (!drag.moved && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < 4)) return;
      this.panBy(drag.x - event.clientX, drag.y - event.clientY);
      drag = { x: event.clientX, y: event.clientY, moved: true };
    });
    canvas.addEventListener("pointerup", (event) => {
      if (drag && !drag.moved) onPick(this.vertexAt(event));
      drag = null;
    });
    canvas.addEventListener("pointercancel", () => (drag = null));
    canvas.addEventListener("pointerleave", () => hover(-1));
    const wheel = (event) => {
      // With nothing left to zoom out of, the wheel scrolls the page.
      if (event.deltaY > 0 && this.view.zoom == 1) return;
      event.preventDefault();
      // A pinch comes as small steps with the Ctrl key, and some mice count in lines.
      const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
      const factor = Math.min(Math.max(Math.exp(-pixels / 350), 0.5), 2);
      this.zoomBy(factor, event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
    canvas.addEventListener("keydown", (event) => {
      const pan = { ArrowLeft: [-80, 0], ArrowRight: [80, 0], ArrowUp: [0, -80], ArrowDown: [0, 80] }[event.key];
      const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6, 0: 0 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || (factor === undefined && (!pan || this.view.zoom == 1))) return;
      event.preventDefault();
      if (pan) this.panBy(...pan);
      else this.zoomBy(factor);
    });
  }

  // pen clears a canvas, and returns a context that counts in CSS pixels.
  pen(canvas) {
    canvas.width = Math.max(Math.round(this.canvas.clientWidth * devicePixelRatio), 1);
    canvas.height = Math.max(Math.round(this.canvas.clientHeight * devicePixelRatio), 1);
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    return Object.assign(pen, { font: FONT, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  }

  colourOf(v) {
    return this.data.colours[this.level.hue[this.level.of[v]]];
  }

  isLit(v) {
    return !this.lit || this.lit.has(v);
  }

  // draw makes the picture afresh.
  draw() {
    clearTimeout(this.timer);
    const [pen, at, { clientWidth: width, clientHeight: height }] = [this.pen(this.picture), this.project(), this.canvas];
    // A vertex's code has a bit for each side of the canvas that it lies beyond.
    const beyond = this.all.map((v) => (at.x(v) < -at.r(v)) | ((at.x(v) > width + at.r(v)) << 1) | ((at.y(v) < -at.r(v)) << 2) | ((at.y(v) > height + at.r(v)) << 3));
    const visible = this.all.filter((v) => !beyond[v]);
    this.drawEdges(pen, at, beyond);
    for (const lit of [false, true]) {
      pen.globalAlpha = lit ? 1 : 0.16;
      for (const v of visible.filter((v) => this.isLit(v) == lit).reverse()) this.drawDisc(pen, at, v, this.data.medoids?.includes(v));
    }
    const first = this.chosen < 0 ? [] : this.drawLinks(pen, at, this.chosen).filter((v) => !beyond[v]);
    this.drawNames(pen, at, first, visible.filter((v) => this.isLit(v)));
    this.pictured = { ...this.view, scale: this.scale };
    this.paint();
  }

  drawEdges(pen, at, beyond) {
    const { data, level } = this;
    const strokes = new Map();
    let count = 0;
    this.edges.forEach(([a, b], k) => {
      if (beyond[a] && beyond[b] && (beyond[a] & beyond[b] || this.edges.length > LIVE_EDGES)) return;
      const inner = level.of[a] == level.of[b];
      const style = [this.isLit(a) && this.isLit(b) ? 1 : 0, inner ? 1 : 0, data.heft?.[k] ?? 0, data.tints.at(inner ? level.hue[level.of[a]] : -1)].join();
      if (!strokes.has(style)) strokes.set(style, []);
      strokes.get(style).push(k);
      count++;
    });
    // The more edges there are, the fainter each one is.
    const strength = Math.min(Math.max(50 / Math.sqrt(count), 0.15), 1);
    for (const style of [...strokes.keys()].sort()) {
      const [lit, inner, heft, colour] = style.split(",");
      pen.globalAlpha = strength * (+inner || count < 100 ? 1 : 0.45);
      // Browsers are far quicker at lines of one pixel, and at short paths.
      Object.assign(pen, { strokeStyle: +lit ? colour : FADED, lineWidth: count > LIVE_EDGES ? 1 / devicePixelRatio : 0.9 + 0.9 * heft });
      for (const k of strokes.get(style)) this.line(pen, at, ...this.edges[k]);
    }
  }

  line(pen, at, a, b) {
    pen.beginPath();
    pen.moveTo(at.x(a), at.y(a));
    pen.lineTo(at.x(b), at.y(b));
    pen.stroke();
  }

  drawDisc(pen, at, v, ringed) {
    pen.beginPath();
    pen.arc(at.x(v), at.y(v), at.r(v), 0, 2 * Math.PI);
    pen.fillStyle = this.colourOf(v);
    pen.fill();
    if (!ringed && at.r(v) < 2.5) return;
    Object.assign(pen, { strokeStyle: ringed ? INK : "#fff", lineWidth: ringed ? 2 : 0.8 });
    pen.stroke();
  }

  // drawLinks marks a vertex and its edges, and returns it with its neighbours.
  drawLinks(pen, at, v) {
    const others = this.neighbours[v];
    Object.assign(pen, { globalAlpha: Math.min(0.55, 4 / Math.sqrt(others.length)), strokeStyle: INK, lineWidth: 1 });
    for (const u of others) this.line(pen, at, v, u);
    pen.globalAlpha = 1;
    for (const u of others) this.drawDisc(pen, at, u, false);
    this.drawDisc(pen, at, v, true);
    return [v, ...[...others].sort((a, b) => a - b)];
  }

  // drawNames writes the names that fit: those of first, then of the largest clusters' leaders, then by degree.
  drawNames(pen, at, first, rest) {
    const leaders = new Map();
    for (const v of rest) {
      const cluster = this.level.of[v];
      if (cluster < 20 && this.level.size[cluster] > this.data.vertices / 100 && !leaders.has(cluster)) leaders.set(cluster, v);
    }
    const crowded = rest.length > 150;
    const [room, most] = crowded ? [9, (this.canvas.clientWidth * this.canvas.clientHeight) / 26000] : [2, Infinity];
    const taken = [];
    const leading = new Set([...first.slice(0, 200), ...rest.slice(0, 8), ...leaders.values()]);
    for (const v of new Set([...leading, ...rest.slice(0, 400)])) {
      const letters = [...this.data.names[v]];
      const text = letters.length > 28 ? letters.slice(0, 27).join("") + "…" : letters.join("");
      pen.font = (v == this.chosen || leaders.get(this.level.of[v]) == v ? "600 " : "") + FONT;
      const half = pen.measureText(text).width / 2;
      const x = Math.min(Math.max(at.x(v), half + 3), this.canvas.clientWidth - half - 3);
      const isFree = (y) => y > 7 && y < this.canvas.clientHeight - 7 &&
        !taken.some((other) => Math.abs(other.y - y) < 12 + room && Math.abs(other.x - x) < half + other.half + room);
      // A name that lies on another disc would be taken for that one's.
      const isClear = (y) => crowded || !rest.some((u) => u != v && Math.abs(at.y(u) - y) < at.r(u) + 1 && Math.abs(at.x(u) - x) < half + at.r(u) / 2);
      const free = [at.y(v) - at.r(v) - 7, at.y(v) + at.r(v) + 8].filter(isFree);
      const y = free.find(isClear) ?? (leading.has(v) ? free[0] : undefined);
      if (y === undefined) continue;
      Object.assign(pen, { globalAlpha: 0.85, strokeStyle: "#fff", lineWidth: 3 }).strokeText(text, x, y);
      Object.assign(pen, { globalAlpha: 1, fillStyle: INK }).fillText(text, x, y);
      if (taken.push({ x, y, half }) >= most) break;
    }
  }

  // paint copies the picture to the page, moved to the present view, and marks the vertex under the pointer.
  paint() {
    const [pen, { clientWidth: width, clientHeight: height }, { pictured, view, scale }] = [this.pen(this.canvas), this.canvas, this];
    const stretch = scale / pictured.scale;
    const [x, y] = [width / 2 + (pictured.x - view.x) * scale, height / 2 + (pictured.y - view.y) * scale];
    pen.drawImage(this.picture, x - (stretch * width) / 2, y - (stretch * height) / 2, stretch * width, stretch * height);
    if (this.hovered < 0) return;
    const at = this.project();
    this.drawLinks(pen, at, this.hovered);
    const [text, v] = [this.data.names[this.hovered], this.hovered];
    pen.font = "600 " + FONT;
    const half = Math.min(pen.measureText(text).width / 2 + 7, width / 2);
    const [middle, top] = [Math.min(Math.max(at.x(v), half), width - half), Math.max(at.y(v) - at.r(v) - 25, 0)];
    Object.assign(pen, { fillStyle: INK }).fillRect(middle - half, top, 2 * half, 21);
    Object.assign(pen, { fillStyle: "#fff" }).fillText(text, middle, top + 11, 2 * half - 10);
  }
}
