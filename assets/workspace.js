// @ts-check
// What surrounds a result: the menu, the tabs, the Export list, and the dialog that downloads a figure.
(() => {
  const {actions, made, drawOpenTab, current} = window.sexdyn;
  const byId = (id) => document.getElementById(id);
  const OPTIONS = {
    format: ["Format", {pdf: "PDF", svg: "SVG", png: "PNG"}],
    width: ["Width", {85: "One column (85 mm)", 175: "Two columns (175 mm)"}],
    dpi: ["Resolution of a PNG", {300: "300 dpi", 600: "600 dpi"}],
    grey: ["Colour", {false: "Colour", true: "Grey"}],
  };
  // Kept from one figure to the next, since a paper's figures are alike.
  const chosen = {format: "pdf", width: "175", dpi: "300", grey: "false"};

  function toggle(button) {
    button.setAttribute("aria-expanded", String(button.getAttribute("aria-expanded") !== "true"));
  }

  function openTab(tab) {
    for (const other of tab.parentElement.children) {
      other.setAttribute("aria-selected", String(other === tab));
      other.tabIndex = other === tab ? 0 : -1;
      byId(other.getAttribute("aria-controls")).classList.toggle("open", other === tab);
    }
    drawOpenTab();
  }

  document.addEventListener("keydown", ({key, target}) => {
    const step = {ArrowLeft: -1, ArrowRight: 1}[key];
    if (key === "Escape" && byId("export")) byId("export").open = false;
    if (!step || target.role !== "tab") return;
    const tabs = [...target.parentElement.children];
    const next = tabs.at((tabs.indexOf(target) + step) % tabs.length);
    next.focus();
    openTab(next);
  });
  document.addEventListener("click", ({target}) => {
    if (byId("export") && !target.closest?.("#export") && target.isConnected) byId("export").open = false;
  });
  document.addEventListener("click", ({target}) => target.closest?.("#theory summary") || byId("theory")?.removeAttribute("open"));
  document.addEventListener("keydown", ({key}) => key === "Escape" && byId("theory")?.removeAttribute("open"));
  document.addEventListener("sexdyn:opened", () => byId("fold-menu").setAttribute("aria-expanded", "false"));

  function choices(name, title, options, changed) {
    const labels = Object.entries(options).map(([value, label]) => {
      const input = Object.assign(made("input"), {type: "radio", name, value, checked: chosen[name] === value});
      input.onchange = () => changed((chosen[name] = value));
      return made("label", input, label);
    });
    return made("fieldset", made("legend", title), ...labels);
  }

  document.addEventListener("sexdyn:download", ({target: card}) => {
    const {figure} = card;
    const page = current();
    const button = (label, onclick) => Object.assign(made("button", label), {className: "link-button", onclick});
    const [withData, alone] = ["With its data and caption", "The figure alone"].map((label, index) => {
      const link = Object.assign(made("a", label), {className: index ? "link-button" : "link-button filled"});
      link.dataset.action = "download";
      return link;
    });
    const point = () => {
      const options = Object.fromEntries(Object.entries(chosen).map(([name, value]) => [`figure:${name}`, value]));
      const href = (kind) => `${page.base}download/${page.name}/figure-${figure.key}.${kind}?${new URLSearchParams({...page.download, ...options})}`;
      [withData.href, alone.href] = [href("zip"), href(chosen.format)];
    };
    point();
    const onScreen = {format: "svg", filename: `sexdyn-${figure.key}`, width: 760, height: 480};
    const pinned = card.pins.length ? [button("With the pinned curves (SVG)", () => Plotly.downloadImage(card.lastChild, onScreen))] : [];
    const dialog = made(
      "dialog",
      made("h2", "Download for a paper"),
      ...Object.entries(OPTIONS).map(([name, [title, options]]) => choices(name, title, options, point)),
      Object.assign(made("p", figure.caption), {className: "help"}),
      Object.assign(made("div", withData, alone, ...pinned, button("Close", () => dialog.close())), {className: "actions end"}),
    );
    Object.assign(dialog, {className: "paper", ariaLabel: "Download for a paper", onclose: () => dialog.remove()});
    document.body.append(dialog);
    dialog.showModal();
  });

  Object.assign(actions, {
    tab: (_value, _event, tab) => openTab(tab),
    "fold-menu": (_value, _event, button) => toggle(button),
    "fold-controls": (_value, _event, button) => toggle(button),
  });
})();
