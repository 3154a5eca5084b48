// The explorer ties the search, the switch of levels and the list to the map.
// Names are only ever set as text.

// A list grows by this many lines at a time.
const PAGE = 200;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { words } = data;
const [search, list] = [byId("search"), byId("list")];
// The panel shows the matches of the query, else the cluster, else all clusters.
const state = { level: data.level, query: "", cluster: -1, vertex: -1 };
const map = new GraphMap(byId("map"), data, (v) => (v < 0 ? open(-1) : choose(v)));

const level = () => data.levels[state.level];
const count = (n, one, many) => `${n.toLocaleString("en")} ${n == 1 ? one : many}`;
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const titleOf = (cluster) => `${words.Cluster} ${level().title[cluster]}`;

// members lists each cluster's vertices, by falling degree.
function members() {
  const own = level();
  if (!own.members) {
    own.members = own.size.map(() => []);
    own.of.forEach((cluster, v) => own.members[cluster].push(v));
  }
  return own.members;
}

// matches puts whole names first, then beginnings, then the rest.
function matches() {
  data.folded ??= data.names.map((name, v) => [fold(name), fold(data.ids[v])]);
  const query = fold(state.query);
  const tiers = [[], [], []];
  data.folded.forEach((texts, v) => {
    if (texts.some((text) => text.includes(query))) tiers[texts.includes(query) ? 0 : texts[0].startsWith(query) ? 1 : 2].push(v);
  });
  return tiers.flat();
}

function element(tag, className, ...content) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...content);
  return made;
}

function line(cluster, name, remark, action) {
  const dot = element("span", "dot");
  dot.style.background = data.colours[level().hue[cluster]];
  const button = element("button", "", dot, element("bdi", "", name), element("span", "remark", remark));
  button.tabIndex = -1;
  button.addEventListener("click", action);
  return Object.assign(element("li", "", button), { title: name });
}

function vertexLine(v) {
  const cluster = level().of[v];
  const remark = state.query ? titleOf(cluster) : count(data.degree[v], words.Edge, words.Edges);
  const made = line(cluster, data.names[v], remark, () => choose(v, true));
  if (v == state.vertex) made.firstChild.setAttribute("aria-current", "true");
  return made;
}

function clusterLine(cluster) {
  const leaders = members()[cluster].slice(0, 4).map((v) => data.names[v]);
  const made = line(cluster, leaders.join(", "), level().size[cluster].toLocaleString("en"), () => open(cluster));
  made.firstChild.firstChild.after(element("b", "", String(level().title[cluster])));
  return made;
}

// fill lists the items from start, a page at a time, but at least up to the one at wanted.
function fill(items, make, wanted = 0, start = 0) {
  const end = Math.max(start + PAGE, wanted + 1);
  for (const item of items.slice(start, end)) list.append(make(item));
  if (end >= items.length) return;
  const more = element("button", "more", `Show more (${(items.length - end).toLocaleString("en")} left)`);
  more.tabIndex = -1;
  more.addEventListener("click", () => {
    more.parentNode.remove();
    fill(items, make, 0, end);
    focusLine(list.children[end].firstChild);
  });
  list.append(element("li", "", more));
}

// The list is one stop of the Tab key, and the arrows move within it.
function markLine(button) {
  for (const other of list.querySelectorAll('[tabindex="0"]')) other.tabIndex = -1;
  if (button) button.tabIndex = 0;
}

function focusLine(button) {
  if (!button) return;
  markLine(button);
  button.focus();
}

function describe(v) {
  const facts = [count(data.degree[v], words.Edge, words.Edges)];
  if (data.ids[v]) facts.unshift(`identifier ${data.ids[v]}`);
  if (data.confidence && state.level == data.level) facts.push(`confidence ${(data.confidence[v] / 100).toFixed(2)}`);
  return [element("bdi", "", data.names[v]), element("span", "note", facts.join(" · "))];
}

function render() {
  const hadFocus = byId("panel").contains(document.activeElement) && document.activeElement != search;
  const part = (shown, all) => (shown < all ? `, of which this page holds ${shown.toLocaleString("en")}` : "");
  let [lit, status] = [null, ""];
  list.replaceChildren();
  if (state.query) {
    lit = matches();
    status = count(lit.length, "match", "matches");
    if (data.names.length < data.vertices) status += ` among the ${count(data.names.length, words.Vertex, words.Vertices)} in this page`;
    fill(lit, vertexLine);
  } else if (state.cluster >= 0) {
    lit = members()[state.cluster];
    const size = level().size[state.cluster];
    status = `${titleOf(state.cluster)}: ${count(size, words.Vertex, words.Vertices)}${part(lit.length, size)}`;
    fill(lit, vertexLine, lit.indexOf(state.vertex));
  } else {
    status = count(level().count, words.Cluster, words.Clusters) + part(level().size.length, level().count);
    fill(level().size.map((_, cluster) => cluster), clusterLine);
  }
  byId("status").textContent = status;
  byId("back").hidden = !lit;
  byId("vertex").replaceChildren(...(state.vertex < 0 ? [] : describe(state.vertex)));
  const current = list.querySelector("[aria-current]") ?? list.querySelector("button");
  markLine(current);
  list.scrollTop = current ? current.offsetTop - list.clientHeight / 2 : 0;
  if (hadFocus) (current ?? search).focus({ preventScroll: true });
  map.show(level(), lit, state.vertex);
}

function select(cluster, vertex) {
  Object.assign(state, { query: "", cluster, vertex });
  search.value = "";
  render();
}

// open shows a cluster's members, or with -1 all clusters again.
function open(cluster) {
  select(cluster, -1);
  if (cluster >= 0) map.visit(members()[cluster]);
}

function choose(v, travel) {
  select(level().of[v], v);
  if (travel) map.visit([v, ...map.neighbours[v].filter((u) => level().of[u] == state.cluster)]);
}

function reset() {
  open(-1);
  map.zoomBy(0);
}

function switchTo(next) {
  // The selection follows its vertex, or else its cluster's leader.
  const follow = state.vertex >= 0 ? state.vertex : members()[state.cluster]?.[0];
  state.level = next;
  state.cluster = level().of[follow] ?? -1;
  for (const part of document.querySelectorAll("[data-level]")) part.hidden = part.dataset.level != next;
  render();
}

search.addEventListener("input", () => {
  Object.assign(state, { query: search.value.trim(), cluster: -1, vertex: -1 });
  render();
  map.zoomBy(0);
});
search.addEventListener("keydown", (event) => {
  if (event.isComposing) return;
  if (event.key == "Enter" && state.query) list.querySelector("button")?.click();
  if (event.key != "ArrowDown") return;
  event.preventDefault();
  focusLine(list.querySelector('[tabindex="0"]'));
});
list.addEventListener("keydown", (event) => {
  const item = event.target.parentNode;
  const next = { ArrowDown: item.nextSibling, ArrowUp: item.previousSibling, Home: list.firstChild, End: list.lastChild }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  if (next) focusLine(next.firstChild);
  else if (event.key == "ArrowUp") search.focus();
});
addEventListener("keydown", (event) => {
  if (event.key == "Escape") reset();
  if (event.key != "/" || event.target == search || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  search.focus();
});
byId("back").addEventListener("click", reset);
for (const button of document.querySelectorAll("[data-zoom]")) button.addEventListener("click", () => map.zoomBy(+button.dataset.zoom));
for (const radio of document.getElementsByName("level")) radio.addEventListener("change", () => switchTo(+radio.value));
byId("clusters").addEventListener("click", (event) => {
  const cluster = level().title.indexOf(+event.target.closest("button")?.value);
  if (cluster < 0) return;
  open(cluster);
  byId("drawing").scrollIntoView({ block: "nearest" });
  focusLine(list.querySelector("button"));
});
render();
