// @ts-check
// One stock through the browser's history.
//
// An earlier entry's address holds the stock as it was then. So the tab keeps each stock's latest links, and each
// entry says which stock it belongs to. An address that came from elsewhere belongs to none, and keeps its values.
window.sexdynLineage = (() => {
  const fresh = () => Math.random().toString(36).slice(2);
  const queryOf = (href) => Object.fromEntries(new URL(href, location.href).searchParams);
  const part = (query, carried) => Object.entries(query).filter(([name]) => name.includes(":") === carried).sort();
  let stock = null;
  let isCarriedOver = false;

  // A browser may refuse storage. Going back then shows the earlier values, as it would on any site.
  function latest() {
    try {
      return JSON.parse(sessionStorage.getItem(`stock:${stock}`)) ?? {};
    } catch {
      return {};
    }
  }

  function keep(record) {
    try {
      sessionStorage.setItem(`stock:${stock}`, JSON.stringify(record));
    } catch { /* as above */ }
  }

  const linksIn = (props) => Object.fromEntries(props.filter(([id]) => String(id).startsWith("menu-")).map(([id, {href}]) => [id.slice(5), href]));

  // The query that a page opens with. `answer` gets the reply to a change that was never answered.
  async function opening(name, query, answer) {
    const entry = history.state?.sexdyn;
    stock = entry?.stock ?? (isCarriedOver ? stock : fresh());
    isCarriedOver = false;
    const {stamp, pending, links} = latest();
    if (!entry || entry.stamp === stamp) return {query, accepted: entry?.accepted};
    if (pending?.name === name) return pending;
    const link = (pending ? linksIn((await answer(pending)).props ?? []) : links)?.[name];
    if (!link) return {query};
    const isUnchanged = String(part(queryOf(link), false)) === String(part(queryOf(entry.link ?? "/"), false));
    // A saved result stays open if nothing that it rests on has changed.
    return {query: query.run && isUnchanged ? {run: query.run, ...Object.fromEntries(part(queryOf(link), true))} : queryOf(link)};
  }

  // What the page's entry in the history is to hold.
  function answered({name, accepted}, props) {
    const links = {...latest().links, ...linksIn(props)};
    const stamp = fresh();
    keep({stamp, links});
    return {...history.state, sexdyn: {stock, stamp, accepted, link: links[name]}};
  }

  return {
    opening,
    answered,
    changed: ({name, query, accepted}) => keep({stamp: fresh(), pending: {name, query, accepted}}),
    carryOver: () => (isCarriedOver = true),
    begin: () => (stock = fresh()),
  };
})();
