// Draws the data of web_data.py. Users' text reaches the page through textContent only.
function drawNetwork(map, data) {
  const colours = data.colours;
  const narrow = map.getSize().x <= 640;
  const shrink = narrow ? 0.7 : 1;
  const groups = {};
  let labelled = [];
  let layoutShown;
  let scale = 1; // of symbols. It is below 1 while the view is crowded

  function element(tag, parent, text, className) {
    const made = L.DomUtil.create(tag, className || "", parent);
    if (text !== undefined) made.textContent = text;
    return made;
  }

  function decode(path) {
    const points = [];
    for (let i = 0, lat = 0, lon = 0; i < path.length; i += 2) {
      points.push([(lat += path[i]) / 1e5, (lon += path[i + 1]) / 1e5]);
    }
    return points;
  }

  function popup(title, facts) {
    return () => {
      const box = element("div", undefined, undefined, "h2-popup");
      element("strong", box, title);
      const table = element("table", box);
      for (const fact of facts) {
        const row = element("tr", table);
        fact.forEach((text) => element("td", row, text));
      }
      return box;
    };
  }

  const svg = (size, body, width) =>
    `<svg width="${width || size}" height="${size}" viewBox="${-(width || size) / 2} ${-size / 2} ${width || size} ${size}">${body}</svg>`;

  function pie(radius, share, colour, rim) {
    const angle = 2 * Math.PI * share;
    const whole = share > 0.999;
    const slice = whole || share <= 0 ? "" :
      `<path d="M0 0V${-radius}A${radius} ${radius} 0 ${+(share > 0.5)} 1 ${radius * Math.sin(angle)} ${-radius * Math.cos(angle)}Z" fill="${colour}"/>`;
    return `<circle r="${radius}" fill="${whole ? colour : "#fff"}" fill-opacity="0.88" stroke="${whole ? "#fff" : rim}" stroke-width="1.1"/>${slice}`;
  }

  const square = (half, fill, rim) =>
    `<rect x="${-half}" y="${-half}" width="${2 * half}" height="${2 * half}" rx="1.5" fill="${fill}" stroke="${rim}" stroke-width="1.5"/>`;
  const diamond = (radius, share) =>
    `<g transform="rotate(45)">${square(radius * 0.85, share > 0.999 ? colours.supply : share > 0 ? "#f6dca6" : "#fff", share > 0.999 ? "#fff" : colours.feed)}</g>`;
  const triangle = (half, fill, rim) =>
    `<path d="M0 ${-half}L${half} ${0.8 * half}H${-half}Z" fill="${fill}" stroke="${rim}" stroke-width="1.4" stroke-linejoin="round"/>`;
  const dashArray = (dashes, width) => dashes.map((length) => length * Math.max(width, 2.5)).join(" ") || null;
  const stroke = (colour, dashes, width) =>
    `<path d="M-13 0H13" stroke="${colour}" stroke-width="${width}" stroke-dasharray="${dashArray(dashes, width) || "none"}"/>`;

  function shape({ corners, dot }, radius, [face, edge]) {
    const points = corners.map(([x, y]) => `${(radius * x).toFixed(1)},${(radius * y).toFixed(1)}`).join(" ");
    return `<polygon points="${points}" fill="${face}" stroke="${edge}" stroke-width="1.2" stroke-linejoin="round"/>` +
      (dot ? `<circle r="${0.36 * radius}" fill="${edge}"/>` : "");
  }

  // Among hundreds of centres, a site with no plant would hide whether the one beneath it is served.
  const emptySitesGiveWay = data.solved && data.layouts[0].centres.length > 100;
  const namesEmptySites = data.siteShades && !emptySitesGiveWay;
  // Layers with the same `role` share a scale of sizes.
  const symbols = {
    supply: { radii: [2.5, 6], lift: -2000, draw: diamond },
    centres: { role: "buyer", radii: [3.5, 18], lift: 0, draw: (radius, share) => pie(radius, share, colours.served, "#66727f") },
    candidates: { radii: [4, 4], lift: emptySitesGiveWay ? -1000 : 2000, draw: (radius) => square(radius, "#fff", colours.ink) },
    rivals: { radii: [6, 8], lift: 3000, draw: (radius) => `<g transform="rotate(180)">${triangle(radius - 1, colours.rival, "#fff")}</g>` },
    wind: { radii: [7, 11], lift: 4000, draw: (radius, used) => triangle(radius - 1, used ? colours.wind : "#fff", used ? "#fff" : colours.wind) },
    plants: { role: "plant", radii: [5, 9.5], lift: 4000, draw: (radius) => square(radius, colours.ink, "#fff") },
  };
  const roles = {
    plant: { radii: [6, 9.5], lift: 4000 },
    competitor: { radii: [8, 11], lift: 3500 },
    store: { radii: [6, 10], lift: 1500 },
    buyer: { radii: [6, 14], lift: 1000 },
  };
  // These come after the others, and step aside from them.
  for (const symbol of data.symbols.slice().reverse()) {
    const draw = (radius, share, look) => shape(symbol, radius, look);
    symbols[symbol.key] = { ...roles[symbol.role], role: symbol.role, draw, shaped: true };
  }
  const MANY = 40; // places in a layer. Past this, those not in use are small and have no names
  const ROOMY = 300; // places in view. Past this, symbols shrink so that together they cover no more of the map
  const LEAST_SCALE = 0.7; // of symbols. A view that needs it is crowded
  const CORNER_HANDICAP = 3; // symbols covered. In a crowd, a name at a corner is less plainly its symbol's
  const PIXELS_PER_NAME = 24000; // of a crowded view. Fewer would bury a small map in names

  // Sizes are relative to the largest in any layout, so that they compare between layouts.
  const largest = (pick) => data.layouts.flatMap(pick).reduce((most, item) => Math.max(most, item.size), 1e-9);

  function drawPlaces(layout, key) {
    const { role, radii, lift, draw, shaped } = symbols[key];
    const alike = Object.keys(symbols).filter((other) => other === key || (role && symbols[other].role === role));
    const most = largest((each) => alike.flatMap((other) => each[other]));
    const crowded = shaped && layout[key].length > MANY;
    for (const place of layout[key]) {
      const used = place.share > 0;
      const quiet = crowded && !used;
      const radius = (quiet ? 0.7 : 1) * Math.max(radii[0], shrink * radii[1] * Math.sqrt(place.size / most));
      const icon = L.divIcon({ className: `h2-marker h2-${key}${used ? "" : " h2-idle"}`, iconSize: [2 * radius, 2 * radius], html: svg(2 * radius, draw(radius, place.share, place.look)) });
      const marker = L.marker(place.at, { icon, title: place.name, zIndexOffset: (shaped && !used ? -500 : lift) - Math.round(50 * radius) });
      marker.bindPopup(popup(place.name, place.facts)).addTo(groups[key]);
      const strong = used && (key === "wind" || role === "plant" || role === "competitor");
      const named = !quiet && (key !== "candidates" || !data.solved || namesEmptySites);
      const makesWay = shaped && role !== "plant" && !quiet;
      if (key !== "supply") labelled.push({ marker, place, fullRadius: radius, strong, named, crowded, makesWay, shift: [0, 0] });
    }
  }

  // A refinery, its reformer and a plant may share a fence. Each that would be hidden moves beside what hides it.
  function uncover(shown) {
    const covers = [];
    for (const item of shown) {
      const at = map.latLngToLayerPoint(item.marker.getLatLng());
      const coverAt = (shift) => covers.find((cover) => cover.at.distanceTo(at.add(shift)) < 0.75 * (cover.radius + item.radius));
      const cover = item.makesWay && coverAt([0, 0]);
      const step = cover ? cover.radius + item.radius : 0;
      const free = cover && [[-step, 0], [0, step], [0, -step], [step, 0]].find((shift) => !coverAt(shift));
      item.shift = free || [0, 0];
      item.marker.getElement().style.margin = `${item.shift[1] - item.fullRadius}px 0 0 ${item.shift[0] - item.fullRadius}px`;
      if (item.strong || (item.makesWay && !item.crowded)) covers.push({ at: at.add(item.shift), radius: item.radius });
    }
  }

  function drawFlows(flows, key, title, line, most, widths) {
    for (const flow of flows) {
      const weight = widths[0] + shrink * (widths[1] - widths[0]) * flow.size / most;
      const options = { color: line.colour, weight, dashArray: dashArray(line.dashes, weight), lineCap: line.dashes.length ? "butt" : "round", renderer: line.renderer };
      L.polyline(decode(flow.path), options).bindPopup(popup(title, flow.facts)).addTo(groups[key]);
    }
  }

  // Symbols shrink while many places are in view, and grow again as the reader zooms in.
  function fitToCrowd() {
    const view = map.getBounds();
    const count = layoutShown.supply.concat(labelled.map((item) => item.place)).filter((place) => view.contains(place.at)).length;
    scale = Math.min(1, Math.max(LEAST_SCALE, Math.sqrt(ROOMY / count)));
    map.getContainer().style.setProperty("--h2-scale", scale);
    map.getContainer().classList.toggle("h2-crowded", isCrowded());
    for (const item of labelled) item.radius = scale * item.fullRadius;
  }

  const isCrowded = () => scale <= LEAST_SCALE;

  // Names go where they fit, the most important first. None covers another, a plant or the panel.
  function placeLabels() {
    fitToCrowd();
    const shown = labelled.filter((item) => item.marker.getElement());
    uncover(shown);
    const around = (item) => map.latLngToContainerPoint(item.marker.getLatLng()).add(item.shift);
    const box = (item, x, y, width, height) => L.bounds(around(item).add([x, y]), around(item).add([x + width, y + height]));
    const symbolBox = (item, room = 0) => box(item, -item.radius - room, -item.radius - room, 2 * (item.radius + room), 2 * (item.radius + room));
    const view = L.bounds([0, 0], map.getSize());
    const inView = shown.filter((item) => view.contains(around(item)));
    const strong = inView.filter((item) => item.strong);
    const taken = [L.bounds([0, 0], [panel.offsetWidth + 10, panel.offsetHeight + 10]), ...strong.map((item) => symbolBox(item))];
    const lesser = inView.filter((item) => !item.strong).map((item) => symbolBox(item));
    // On a crowded map the reader finds the way by the great cities, served or not.
    const inUse = (item) => isCrowded() || item.place.share > 0;
    inView.sort((a, b) => b.strong - a.strong || inUse(b) - inUse(a) || b.place.size - a.place.size);
    labelPane.replaceChildren();
    let roomInCrowd = Math.min(MANY, map.getSize().x * map.getSize().y / PIXELS_PER_NAME);
    for (const item of inView.filter((each) => each.named)) {
      const isNamedByPlant = (other) => other.place.name.includes(item.place.name) && around(other).distanceTo(around(item)) < 2 * other.radius;
      if (!item.strong && isCrowded() && strong.some(isNamedByPlant)) continue;
      if ((isCrowded() || (item.crowded && !item.strong)) && roomInCrowd-- <= 0) continue;
      const text = (isCrowded() ? item.place.labelInCrowd : item.place.label) || item.place.name;
      const label = element("span", labelPane, text, `h2-label${item.strong ? " h2-strong" : ""}`);
      const width = label.offsetWidth, gap = item.radius + 3;
      // A name that touched another plant would seem to be that plant's.
      const obstacles = item.strong ? taken.concat(strong.filter((other) => other !== item).map((other) => symbolBox(other, 4))) : taken;
      const spots = [[gap, -7], [-gap - width, -7], [-width / 2, -gap - 14], [-width / 2, gap], [gap, -gap - 10], [-gap - width, -gap - 10], [gap, gap - 4], [-gap - width, gap - 4]]
        .map(([x, y], side) => ({ x, y, area: box(item, x, y, width, 14), handicap: isCrowded() && side >= 4 ? CORNER_HANDICAP : 0 }))
        .filter(({ area }) => view.contains(area) && !obstacles.some((other) => other.overlaps(area)))
        .map((spot) => ({ ...spot, covers: lesser.filter((other) => other.overlaps(spot.area)).length }));
      const [spot] = spots.sort((a, b) => a.covers + a.handicap - b.covers - b.handicap);
      if (!spot || (spot.covers && !item.strong && !isCrowded())) {
        label.remove();
        continue;
      }
      const middle = map.latLngToLayerPoint(item.marker.getLatLng()).add(item.shift);
      L.DomUtil.setPosition(label, middle.add([spot.x, spot.y]).round());
      taken.push(box(item, spot.x - 2, spot.y - 1, width + 4, 16), symbolBox(item));
    }
  }

  // Above the symbols, which would otherwise hide them, and below the pop-ups.
  const labelPane = map.createPane("labels");
  labelPane.style.zIndex = 650;
  labelPane.classList.add("leaflet-zoom-hide");

  function renderer(name, zIndex, kind) {
    Object.assign(map.createPane(name).style, { zIndex, pointerEvents: "none" });
    return kind({ pane: name, padding: 0.5 });
  }

  function drawBasemap() {
    const quiet = { interactive: false, renderer: renderer("base", 190, L.canvas) };
    if (data.outlines.length) map.getContainer().classList.add("h2-coast");
    for (const ring of data.outlines) {
      L.polygon(decode(ring), { ...quiet, stroke: false, fillColor: "#f9f9f5", fillOpacity: 1 }).addTo(map);
    }
    const roads = { interactive: false, renderer: renderer("roads", 192, L.canvas), color: "#cdcfcd", weight: 0.9 };
    L.polyline(data.roads.map(decode), roads).addTo(map);
    const borders = { interactive: false, renderer: renderer("borders", 194, L.canvas), color: colours.border, weight: 0.8 };
    L.polyline(data.outlines.map(decode), borders).addTo(map);
    map.createPane("shading").style.zIndex = 280;
    for (const { url, bounds } of data.shading ? data.shading.pictures : []) {
      L.imageOverlay(url, bounds, { pane: "shading" }).addTo(groups.shading);
    }
    const areas = { interactive: false, renderer: renderer("areas", 290, L.canvas), color: colours.co2, opacity: 0.5, weight: 1, fillOpacity: 0.05 };
    for (const ring of data.storeAreas) L.polygon(decode(ring), areas).addTo(groups.areas);
    const fields = { interactive: false, renderer: renderer("fields", 300, L.canvas), fillOpacity: 0.85, weight: 0.6 };
    for (const { colour, paths } of data.fields) {
      const rings = paths.filter((path) => path.length > 2).map(decode);
      if (rings.length) L.polygon(rings, { ...fields, color: colour, smoothFactor: 0.2, fillRule: "nonzero" }).addTo(groups.fields);
      for (const path of paths.filter((each) => each.length === 2)) {
        L.circleMarker(decode(path)[0], { ...fields, color: colour, radius: 1.6, stroke: false }).addTo(groups.fields);
      }
    }
  }

  // The supply curve, with the step on show picked out. Returns the function that moves that mark.
  function addSlider({ name, from, labels, curve: [prices, amounts], axes, first }) {
    const box = element("div", panel, undefined, "h2-slider");
    const caption = element("label", box);
    const input = Object.assign(element("input", box), { type: "range", min: 0, max: from.length - 1, value: first, ariaLabel: name });
    const [low, high, top] = [prices[0], prices.at(-1), Math.max(...amounts) || 1];
    const x = (price) => (3 + 224 * (price - low) / (high - low || 1)).toFixed(1);
    const y = (amount) => (72 - 56 * amount / top).toFixed(1);
    const stairs = amounts.map((amount, i) => `${i ? "V" : `M${x(low)} `}${y(amount)}H${x(prices[i + 1])}`).join("");
    box.insertAdjacentHTML("beforeend", `<svg viewBox="0 0 230 88"><path d="M0 72H230" stroke="#c5ccd3"/>
      <path d="${stairs}" fill="none" stroke="#66727f" stroke-width="1.5"/><path class="h2-step" stroke="${colours.served}" stroke-width="6" stroke-linecap="round"/>
      <text y="86"/><text x="230" y="86" text-anchor="end"/><text x="230" y="9" text-anchor="end"/></svg>`);
    box.querySelectorAll("text").forEach((text, i) => (text.textContent = axes[i]));
    input.addEventListener("input", () => show(+input.value));
    return (index) => {
      const step = prices.indexOf(from[index]);
      caption.textContent = `${name} ${labels[index]}`;
      box.querySelector(".h2-step").setAttribute("d", `M${x(prices[step])} ${y(amounts[step])}H${x(prices[step + 1])}`);
    };
  }

  // A list of the designs, to pick one from. Returns the function that marks the one on show.
  function addChoices(choices) {
    const box = element("fieldset", panel, undefined, "h2-choices");
    element("legend", box, "Design");
    const inputs = choices.map(([name, remark], index) => {
      const row = element("label", box);
      const input = Object.assign(element("input", row), { type: "radio", name: "design" });
      element("small", element("span", row, name), remark);
      input.addEventListener("change", () => show(index));
      return input;
    });
    return (index) => (inputs[index].checked = true);
  }

  const panel = element("div", undefined, undefined, "h2-panel");
  element("h1", panel, data.title);
  const figures = element("dl", panel, undefined, "h2-figures");
  map.getContainer().classList.toggle("h2-solved", data.solved);
  if (data.bare) panel.classList.add("h2-bare");
  const markStep = data.slider ? addSlider(data.slider) : data.choices?.length ? addChoices(data.choices) : () => {};
  data.losses.forEach((text) => element("p", panel, text, "h2-loss"));
  const legend = element("details", panel, undefined, "h2-legend");
  legend.open = !narrow && (!data.slider || map.getSize().y > 760);
  element("summary", legend, "Legend and layers");

  function addLayer(key, present, symbol, name, hint, checked = true) {
    groups[key] = L.layerGroup();
    if (checked) groups[key].addTo(map);
    if (!present) return;
    const row = element("label", legend);
    const box = Object.assign(element("input", row), { type: "checkbox", checked, name: key });
    row.insertAdjacentHTML("beforeend", svg(18, symbol, 26));
    const text = element("span", row, name);
    if (hint) element("small", text, hint);
    box.addEventListener("change", () => {
      box.checked ? groups[key].addTo(map) : groups[key].remove();
      placeLabels();
    });
  }

  const any = (pick) => data.layouts.some((layout) => pick(layout).length);
  // With these symbols the legend is long, so what holds for many of its rows is said once, at its foot.
  const hasShapes = data.symbols.some((symbol) => any((each) => each[symbol.key]));
  const loadHint = hasShapes ? "" : "width shows the load";

  function addShapedLayers(role) {
    for (const symbol of data.symbols.filter((each) => each.role === role)) {
      const look = any((each) => each[symbol.key].filter((place) => place.share > 0)) ? symbol.used : symbol.unused;
      addLayer(symbol.key, any((each) => each[symbol.key]), shape(symbol, 7.5, look), symbol.label);
    }
  }

  function addShading(shading) {
    const swatch = shading && `<rect x="-11" y="-5" width="22" height="10" fill="${shading.colours.at(-1)}"/>`;
    addLayer("shading", shading, swatch, shading?.title, shading?.remark);
    if (!shading) return;
    const bar = element("div", legend, undefined, "h2-ramp");
    for (const colour of shading.colours) element("i", bar).style.background = colour;
    for (const [place, text] of shading.ticks) element("span", bar, text).style.left = `${100 * place / shading.colours.length}%`;
  }

  // A disc behind each site, the darker the less that a plant there gives up.
  function addSiteShades({ title, classes, discs }) {
    const rim = classes[0][0];
    const disc = (colour) => `<circle r="7.5" fill="${colour}" stroke="${rim}" stroke-width="0.7"/>`;
    addLayer("siteShades", true, disc(rim), title);
    const key = element("div", legend, undefined, "h2-classes");
    for (const [colour, text] of classes) {
      const row = element("span", key);
      row.insertAdjacentHTML("beforeend", svg(18, disc(colour)));
      element("span", row, text);
    }
    const look = { renderer: renderer("siteShades", 405, L.svg), radius: shrink * (emptySitesGiveWay ? 9 : 15), color: rim, weight: 0.7, fillOpacity: 0.9 };
    for (const { name, at, facts, colour } of discs) {
      L.circleMarker(at, { ...look, fillColor: colour }).bindPopup(popup(name, facts)).addTo(groups.siteShades);
    }
  }

  // Buttons that go to each region which the map does not open on, and back.
  function addOutliers() {
    if (!data.outliers.length) return;
    const row = element("div", panel, "Go to: ", "h2-outliers");
    for (const { name, bounds } of [{ name: "Main area", bounds: data.bounds }, ...data.outliers]) {
      element("button", row, name).addEventListener("click", () => open(bounds, bounds === data.bounds ? 13 : 8));
    }
  }

  function addNotes() {
    if (!data.notes.length) return;
    const notes = element("details", panel, undefined, "h2-notes");
    element("summary", notes, "Notes");
    data.notes.forEach((text) => element("p", notes, text));
  }

  function open(bounds, maxZoom) {
    const clear = narrow ? [30, panel.offsetHeight + 40] : [panel.offsetWidth + 60, 55];
    map.fitBounds(bounds, { paddingTopLeft: clear, paddingBottomRight: narrow ? [45, 75] : [70, 65], maxZoom, animate: false });
  }

  if (data.siteShades) addSiteShades(data.siteShades);
  addShading(data.shading); // first, since a long legend scrolls and the shading cannot be read without it
  addLayer("plants", any((each) => each.plants), symbols.plants.draw(7), "Plant", "sized by capacity");
  addShapedLayers("plant");
  addShapedLayers("competitor");
  addLayer("wind", any((each) => each.wind), symbols.wind.draw(8, data.solved), "Wind site", data.solved ? "filled if used" : "");
  addLayer("rivals", any((each) => each.rivals), symbols.rivals.draw(7), "Rival buyer");
  addLayer("candidates", any((each) => each.candidates), symbols.candidates.draw(4), data.solved ? "Site not chosen" : "Candidate site");
  addShapedLayers("buyer");
  addLayer("centres", any((each) => each.centres), symbols.centres.draw(8, 0.65 * data.solved), "Demand centre", `sized by demand${data.solved ? ", filled as served" : ""}`);
  addShapedLayers("store");
  addLayer("areas", data.storeAreas.length, `<rect x="-11" y="-6" width="22" height="12" rx="4" fill="${colours.co2}" fill-opacity="0.08" stroke="${colours.co2}" stroke-opacity="0.5"/>`, "Area of a CO2 store");
  data.routes.forEach((line, i) =>
    addLayer(line.key, any((each) => each.routes[i]), stroke(line.colour, line.dashes, 3.5), line.label, loadHint));
  addLayer("feed", any((each) => each.feed), stroke(colours.feed, [], 2), "Feedstock route", loadHint);
  const usedAndUnused = `<g transform="translate(-6.5)">${diamond(5, 1)}</g><g transform="translate(6.5)">${diamond(4, 0)}</g>`;
  addLayer("supply", true, data.solved ? usedAndUnused : diamond(4, 0), "Supply point", data.solved ? "used, or left unused" : "sized by tonnes");
  addLayer("fields", data.fields.length, data.fields.slice(0, 3).map((each, i) => `<rect x="${8 * i - 12}" y="-5" width="8" height="10" fill="${each.colour}"/>`).join(""), "Fields", "coloured by supply point", false);

  if (data.solved && hasShapes) {
    element("small", legend, "A hollow symbol is not served or used, and a pale one is served in part. A route's width shows its load.");
  }

  addOutliers();
  addNotes();
  panel.addEventListener("toggle", placeLabels, true);

  const feedLine = { colour: colours.feed, dashes: [], renderer: renderer("feed", 410, L.svg) };
  const deliveryRenderer = renderer("deliveries", 420, L.svg);

  function show(index) {
    const layout = data.layouts[index];
    layoutShown = layout;
    labelled = [];
    Object.keys(groups).filter((key) => !["shading", "siteShades", "fields", "areas"].includes(key)).forEach((key) => groups[key].clearLayers());
    drawFlows(layout.feed, "feed", "Feedstock route", feedLine, largest((each) => each.feed), [1, 5.5]);
    data.routes.forEach((line, i) => {
      const most = largest((each) => each.routes.filter((_, other) => data.routes[other].scale === line.scale).flat());
      drawFlows(layout.routes[i], line.key, line.label, { ...line, renderer: deliveryRenderer }, most, line.widths);
    });
    Object.keys(symbols).forEach((key) => drawPlaces(layout, key));
    markStep(index);
    figures.replaceChildren();
    for (const [name, value] of layout.headline) {
      const pair = element("div", figures);
      element("dt", pair, name);
      element("dd", pair, value);
    }
    placeLabels();
  }

  const control = L.control({ position: "topleft" });
  control.onAdd = () => panel;
  control.addTo(map);
  L.DomEvent.disableClickPropagation(panel).disableScrollPropagation(panel);
  const credits = document.createElement("span");
  credits.textContent = data.credits.join(" · ");
  map.attributionControl.setPrefix("Leaflet").addAttribution(credits.innerHTML);

  if (window.self !== window.top) map.scrollWheelZoom.disable(); // or it would trap the scrolling of the page around it
  drawBasemap();
  show(data.slider ? data.slider.first : 0);
  open(data.bounds, 13);
  map.on("moveend", placeLabels);
  placeLabels();
  return { map, groups, show };
}
