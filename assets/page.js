// @ts-check
// Keeps an analysis page, its address and the server in step.
//
// The address holds only what the user chose. One request is in flight at a time and the latest choice wins:
// Dash's own callbacks drop superseded replies, so a plot would not redraw at all during a drag.
window.sexdyn = (() => {
  const SETTLE_MS = 200;
  const TYPING_MS = 450;
  const LET_GO_MS = 100;
  const RETRY_MS = 2000;
  const byId = (id) => document.getElementById(id);
  const element = (kind, name) => `${kind}-${name.replaceAll(".", "-")}`;
  const propsOf = (id) => window.dash_component_api.getLayout(id)?.props;
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  const keyOf = (id) => (typeof id === "string" ? id : id.switch ?? `${id.control}/${id.part}`);
  // Of the stock, and not a setting of this page.
  const isCarried = (name) => name.includes(":");
  const isOfStock = (name) => isCarried(name) || Boolean(page.query.data && page.ofStock.includes(name));
  const actions = {};
  let page = null;

  function set(id, props) {
    if (propsOf(id)) window.dash_clientside.set_props(id, props);
  }

  // The reply as JSON, or {error} in words.
  async function send(url, options) {
    try {
      const response = await fetch(url, options);
      if (response.status === 401) location.reload();
      if (response.status === 413) return {error: "The file is larger than this server accepts. Zip it, or remove unused columns."};
      return await response.json();
    } catch {
      return {error: "The server did not answer. Check that sexdyn is still running, then try again.", unreachable: true};
    }
  }

  const post = (url, body, signal = null) =>
    send(url, {method: "POST", headers: {"Content-Type": "application/json"}, body: JSON.stringify(body), signal});

  function opened(config) {
    // Mail programs add their own tracking keys to a link.
    const query = Object.fromEntries([...new URLSearchParams(location.search)].filter(([name]) => !/^(utm_|fbclid|gclid)/.test(name)));
    if (query.by) query.by = new URLSearchParams(location.search).getAll("by").join(" × ");
    page = {...config, config, query, path: location.pathname, version: 0, sent: {}, held: {}, inputs: {}, timers: {}, units: {}, last: {}};
    const mine = page;
    const answer = ({name, ...asked}) => post(`${config.base}_answer/${name}`, asked);
    const opening = sexdynLineage.opening(config.name, query, answer);
    // The store's callback can run before React has put the frame in the document.
    const begin = async () => {
      if (!byId(config.plain ? config.name : "figures")) return mine === page && requestAnimationFrame(begin);
      const {query, accepted} = await opening;
      if (mine !== page) return;
      Object.assign(page, {query, accepted: accepted ?? {...query}});
      for (const link of document.querySelectorAll("header a")) {
        if (page.path === link.pathname && link.pathname !== page.base) link.setAttribute("aria-current", "page");
        else link.removeAttribute("aria-current");
      }
      document.dispatchEvent(new Event("sexdyn:opened"));
      if (config.plain) linkUp(mine);
      else ask();
    };
    begin();
    return window.dash_clientside.no_update;
  }

  // The home page and the library only pass the stock on.
  async function linkUp(mine) {
    const {props} = await post(`${mine.base}_menu/${mine.name}`, {query: mine.query});
    if (!props || !here(mine)) return;
    for (const [id, changed] of props) update(id, changed);
    writeAddress(props);
  }

  addEventListener("popstate", () => {
    if (page?.typing && byId(page.typing)) typed(byId(page.typing));
    // Dash redraws nothing between two entries that it takes for the same.
    if (page?.path === location.pathname) opened(page.config);
  });

  const here = (mine) => mine === page && location.pathname === mine.path;

  function later(name, delay, act) {
    const mine = page;
    clearTimeout(page.timers[name]);
    page.timers[name] = setTimeout(() => here(mine) && act(), delay);
  }

  function ask({quick = false, action = null} = {}) {
    page.version += 1;
    page.wanted = {quick, action};
    clearTimeout(page.timers.next);
    if (quick) later("next", SETTLE_MS, ask);
    // A slider that moves on does not wait for the intervals of where it rested.
    if (quick) page.atRest?.abort();
    if (action !== "poll") byId("analysis").dataset.state = quick ? "dragging" : "busy";
    pump(page);
  }

  async function pump(mine) {
    if (mine.busy) return;
    mine.busy = true;
    try {
      while (mine.wanted && here(mine)) {
        const {wanted, version} = mine;
        mine.wanted = null;
        const body = {...wanted, query: mine.query, showing: Boolean(mine.showing), stamp: mine.stamp ?? null};
        Object.assign(body, {is_waiting: true, leaves: mine.query.run || wanted.quick ? null : mine.unasked ?? null});
        Object.assign(body, {units: mine.units, accepted: mine.accepted, earlier: mine.earlier ?? null});
        mine.atRest = wanted.quick || wanted.action ? null : new AbortController();
        const reply = await post(`${mine.base}_answer/${mine.name}`, body, mine.atRest?.signal);
        if (here(mine)) await show(reply, wanted, () => version !== mine.version || !here(mine));
      }
    } finally {
      mine.busy = false;
    }
  }

  async function show(reply, {quick, action}, stale) {
    if (quick) {
      if (!reply.figures?.length) return;
      headline(reply);
      return byId("figures").offsetParent && sexdynFigures.redraw(byId("figures"), reply.figures[0]);
    }
    catchUp();
    if (stale()) return;
    if (reply.error) {
      byId("problem").textContent = reply.error;
      byId("analysis").dataset.state = "idle";
      if (action !== "poll") byId("analysis").classList.add("refused");
      page.following = null;
      if (reply.unreachable) later("next", RETRY_MS, () => ask({action: action === "poll" ? action : null}));
      return;
    }
    Object.assign(page, {query: reply.query, unasked: reply.unasked, earlier: reply.earlier, isRunning: Boolean(reply.poll)});
    if (!("problem" in reply)) byId("problem").textContent = page.last.problem ?? "";
    else {
      page.last = {...reply, bases: reply.problem ? page.last.bases : reply.bases};
      if (!reply.problem) page.accepted = {...reply.query};
      byId("problem").textContent = reply.problem;
      byId("analysis").classList.toggle("refused", Boolean(reply.problem));
      byId("analysis").classList.toggle("outdated", reply.outdated);
    }
    writeAddress(reply.props);
    for (const [id, props] of reply.props) update(id, props);
    for (const chip of document.querySelectorAll('[data-action="preset"]')) {
      chip.setAttribute("aria-pressed", String(chip.dataset.value === page.last.preset));
    }
    byId("analysis").classList.add("ready");
    if (reply.figures) {
      const figures = {figures: reply.figures, "diagnostic-figures": reply.diagnostics};
      Object.assign(page, {showing: true, stamp: reply.stamp, download: reply.download, figures});
      byId("analysis").classList.add("answered");
      headline(reply);
      await drawOpenTab(stale);
    }
    if (stale()) return;
    byId("analysis").dataset.state = reply.poll ? "running" : "idle";
    if (page.following) return follow();
    if (reply.poll) later("next", reply.poll, () => ask({action: "poll"}));
  }

  // The figures of a tab are drawn when it is opened, so that a hidden one costs nothing.
  async function drawOpenTab(stale = () => false) {
    const method = byId("method");
    if (method.closest(".panel.open") && !method.hasChildNodes()) showManual(method);
    for (const [id, figures] of Object.entries(page.figures ?? {})) {
      if (byId(id).closest(".panel.open")) await sexdynFigures.draw(byId(id), figures, {pins: page.pins && id === "figures", stale});
    }
  }

  // It is sexdyn's own manual, and holds no user's text.
  async function showManual(node) {
    const response = await fetch(node.dataset.from).catch(() => null);
    if (!response?.ok || response.redirected) return;
    node.innerHTML = await response.text();
    for (const link of node.querySelectorAll("a")) link.target = "_blank";
  }

  function made(tag, ...children) {
    const node = document.createElement(tag);
    node.append(...children);
    return node;
  }

  function headline({parts, verdict, badge, keys}) {
    byId("finding").replaceChildren(made("span", made("b", parts[0]), parts[1]));
    Object.assign(byId("verdict"), {textContent: badge.label, title: badge.meaning});
    byId("analysis").dataset.verdict = verdict ?? "";
    byId("keys").replaceChildren(...keys.map(({label, value, unit, interval}) => {
      const name = Object.assign(made("dt", label), {title: label});
      return made("div", name, made("dd", made("b", value), ` ${unit} `, made("small", interval && `(${interval})`)));
    }));
  }

  // Writing dcc.Location instead would rebuild the page and fill the history. A run's id stands for its settings.
  function writeAddress(props) {
    const kept = Object.entries(page.query).filter(([name]) => !page.query.run || name === "run" || isCarried(name));
    const search = new URLSearchParams(kept).toString().replaceAll("%3A", ":");
    history.replaceState(sexdynLineage.answered(page, props), "", page.path + (search && `?${search}`));
  }

  // A link takes the stock along, so it must wait for the answer to the last change.
  document.addEventListener("click", (event) => {
    const link = event.target.closest?.("header a[id^=menu-], #onward a:not([data-action]), a.question, #go-on");
    if (!link || event.ctrlKey || event.metaKey) return;
    sexdynLineage.carryOver();
    if (!page?.last?.query || !byId("analysis") || page.isFollowing) return;
    catchUp();
    if (!["busy", "dragging"].includes(byId("analysis").dataset.state)) return;
    event.preventDefault();
    event.stopPropagation();
    page.following = {path: link.pathname, within: link.closest("#onward") ? "#onward" : "header"};
  }, true);

  function follow() {
    const {path, within} = page.following;
    const among = (scope) => document.querySelector(`${scope} a:is([href="${path}"], [href^="${path}?"])`);
    page.isFollowing = true;
    setTimeout(() => (among(within) ?? among("header")).click(), 50);
  }

  // Each change of a property costs Dash milliseconds, so only real changes are passed on.
  function update(id, props) {
    const now = propsOf(id);
    if (!now) return;
    const key = keyOf(id);
    const changed = {};
    for (const [name, value] of Object.entries(props)) {
      if (name === "children" && typeof value !== "string") {
        if (!same(page.sent[key], value)) changed.children = structuredClone((page.sent[key] = value));
      } else if (name === "open" || (!same(now[name], value) && (value || now[name] || name === "value"))) {
        changed[name] = value;
      }
    }
    if (typeof id !== "string") {
      page.held[key] = props.value ?? props.checked;
      page.inputs[key] = id;
    } else if (page.typing === id && document.activeElement?.id === id) delete changed.value;
    if ("open" in changed) {
      byId(id).open = true;
      delete changed.open;
    }
    if (Object.keys(changed).length) set(id, changed);
  }

  // The user changed something, so the page leaves the run that it showed, taking that run's answer along.
  function edit(change, quick = false) {
    const {adopt, drop} = page.last;
    if (page.query.run) Object.assign(page.query, adopt);
    if (page.query.run && page.isRunning && !page.unasked) page.earlier = page.query.run;
    delete page.query.run;
    delete page.query[drop];
    page.last = {...page.last, adopt: null, drop: null};
    change(page.query);
    sexdynLineage.changed(page);
    ask({quick});
  }

  function choose(name, value, quick = false) {
    edit((query) => {
      const target = page.last.writes?.[name] ?? name;
      if (value === null) delete query[target];
      else query[target] = String(value);
      for (const other of value === null ? [] : page.last.clears?.[name] ?? []) delete query[other];
      const fitted = new URLSearchParams(query.fitted);
      fitted.delete(target);
      if (fitted.size) query.fitted = fitted.toString();
      else delete query.fitted;
    }, quick);
  }

  function withUnit(name, number) {
    const unit = propsOf({control: name, part: "unit"})?.value ?? "rate";
    const base = page.last.bases?.[name];
    if (unit === "rate" || Number.isNaN(Number(number))) return number;
    return base ? Number((number * base).toPrecision(5)) : `${number}${unit}`;
  }

  // Settings that described the old file must not pass silently to a new one.
  function useData(slot, id, {sameFile = false, settings = {}} = {}) {
    // A file that is still being read must not replace this choice.
    page.uploads = {...page.uploads, [slot]: null};
    edit((query) => {
      // The example comes with all its files. A later file can be taken away alone.
      const toExample = id === "example" && slot === page.files[0];
      const kept = [...page.keeps, ...(toExample ? [] : [...page.files, ...(page.keepsWith?.[slot] ?? [])])];
      for (const name of sameFile ? [] : Object.keys(query)) {
        if (!kept.includes(name) && !(isCarried(name) && slot !== page.files[0])) delete query[name];
      }
      if (id && slot === page.files[0]) delete query.fit;
      if (id && slot === page.files[0] && !sameFile) {
        sexdynLineage.begin();
        if (!toExample) Object.assign(query, page.withFish);
      }
      if (id === "example") delete query[slot];
      else if (id) query[slot] = id;
      Object.assign(query, settings);
    });
  }

  function moved() {
    const changed = window.dash_clientside.callback_context.triggered.map((entry) => entry.prop_id);
    const inputs = changed.filter((name) => name.startsWith("{"));
    if (page) notice(inputs.map((name) => JSON.parse(name.slice(0, name.lastIndexOf(".")))));
  }

  // Dash reports a change a moment late. A reply or a run that came in between would otherwise lose it.
  const catchUp = () => notice(Object.values(page.inputs));

  function notice(ids) {
    for (const id of ids) {
      const props = propsOf(id);
      const value = id.switch ? props?.checked : props?.value;
      // Dash reports the script's own changes too.
      if (!byId("analysis")?.classList.contains("ready") || value == null || same(value, page.held[keyOf(id)])) continue;
      page.held[keyOf(id)] = value;
      const name = id.control;
      if (id.switch) choose(id.switch, value);
      else if (id.part === "data") value === "fit" || useData(name, value);
      else if (id.part === "by") choose(name, value.slice(1) || null);
      else if (id.part === "choice") choose(name, value);
      else if (id.part === "unit") {
        page.units[name] = value;
        ask();
      } else slid(name, value);
    }
  }

  function slid(name, value) {
    const number = Number(value.toPrecision(10));
    page.held[`${name}/slider`] = value;
    byId(element("box", name)).value = number;
    choose(name, withUnit(name, number), true);
  }

  // A slider in the hand is read from its thumb.
  const inHand = new MutationObserver((changes) => {
    const thumb = changes.at(-1).target;
    const {name} = thumb.closest(".control").dataset;
    const value = Number(thumb.ariaValueNow);
    if (value !== page.held[`${name}/slider`]) slid(name, value);
  });
  for (const type of ["pointerdown", "keydown"]) {
    document.addEventListener(type, ({target}) => {
      const slider = target.closest?.(".control .mantine-Slider-root");
      if (slider) inHand.observe(slider, {subtree: true, attributeFilter: ["aria-valuenow"]});
    }, true);
  }
  for (const type of ["pointerup", "pointercancel", "keyup"]) {
    document.addEventListener(type, () => {
      inHand.disconnect();
      // After a quick click on the track, the thumb has yet to move.
      if (page) later("let go", LET_GO_MS, catchUp);
    }, true);
  }

  function typed(box) {
    clearTimeout(page.timers.typing);
    const text = box.value.trim();
    if (page.typed === `${box.name}=${text}`) return;
    page.typed = `${box.name}=${text}`;
    choose(box.name, text ? withUnit(box.name, sexdynNumbers.withPoints(text, box)) : null);
  }

  const isBox = (target) => page && target.id?.startsWith("box-");
  document.addEventListener("input", ({target}) => {
    if (!isBox(target)) return;
    Object.assign(page, {typing: target.id, typed: null});
    later("typing", TYPING_MS, () => typed(target));
  });
  document.addEventListener("change", ({target}) => {
    if (!isBox(target)) return;
    page.typing = null;
    // An emptied box is asked about again, so that it shows the default that took its place.
    if (!target.value.trim()) page.typed = null;
    typed(target);
  });
  document.addEventListener("sexdyn:set", (event) => {
    const {detail} = /** @type {CustomEvent} */ (event);
    edit((query) => detail.values.forEach(([name, value]) => (query[name] = String(value))), !detail.isLast);
  });
  document.addEventListener("click", (event) => {
    const target = event.target.closest?.("[data-action]");
    actions[target?.dataset.action]?.(target.dataset.value, event, target);
  });

  Object.assign(actions, {
    start: () => {
      catchUp();
      ask({action: "start"});
    },
    set: (values) => edit((query) => {
      for (const [name, value] of Object.entries(JSON.parse(values))) {
        if (value === null) delete query[name];
        else query[name] = value;
      }
    }),
    cancel: () => ask({action: "cancel"}),
    "cancel-earlier": () => ask({action: "cancel-earlier"}),
    earlier: () => {
      page.query = {run: page.earlier, ...Object.fromEntries(Object.entries(page.query).filter(([name]) => isCarried(name)))};
      ask();
    },
    preset: (name) => edit((query) => {
      [...page.presetSets, "fitted"].forEach((setting) => isOfStock(setting) || delete query[setting]);
      query.preset = name;
    }),
    reset: () => edit((query) => {
      Object.keys(query).forEach((name) => ["fit", ...page.files].includes(name) || isOfStock(name) || delete query[name]);
      if (query.data) Object.assign(query, page.withFish);
    }),
    "clear-stock": () => edit((query) => {
      Object.keys(query).forEach((name) => (page.ofStock.includes(name) || /^stock:(?!data$|fit$)/.test(name)) && delete query[name]);
    }),
  });

  window.dash_clientside = window.dash_clientside ?? {};
  window.dash_clientside.sexdyn = {...window.dash_clientside.sexdyn, opened, moved};
  return {actions, set, send, post, propsOf, useData, ask, made, drawOpenTab, current: () => page};
})();
