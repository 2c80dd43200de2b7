// For each frame, what is cut off, sticks out or is too small to read, with every fold open.
function faultsOf(frame) {
  const page = frame.contentDocument, width = page.documentElement.clientWidth, faults = [];
  const note = (kind, element) =>
    faults.push(`${kind}: <${element.localName}> ${element.textContent.trim().slice(0, 40)}`);
  page.querySelectorAll("details").forEach((fold) => (fold.open = true));
  if (!page.querySelector("h1")) faults.push("not loaded");
  for (const element of page.querySelectorAll("html, body, body *:not(svg *)")) {
    const box = element.getBoundingClientRect();
    if (box.width && (box.left < -1 || box.right > width + 1)) note("off the screen", element);
    if (element.clientWidth && element.scrollWidth > element.clientWidth + 1) note("cut", element);
  }
  for (const text of page.querySelectorAll("svg text")) {
    const box = text.getBoundingClientRect(), room = text.closest("svg").getBoundingClientRect();
    if (!box.width) continue;
    const gaps = ["left", "top"].map((side) => box[side] - room[side])
      .concat(["right", "bottom"].map((side) => room[side] - box[side]));
    if (Math.min(...gaps) < -1) note("outside its chart", text);
    const scale = text.getScreenCTM(), size = frame.contentWindow.getComputedStyle(text).fontSize;
    if (parseFloat(size) * Math.hypot(scale.a, scale.b) < 9) note("too small", text);
  }
  for (const figure of page.querySelectorAll("figure")) {
    const drawn = [...figure.querySelectorAll("svg")].filter((svg) => svg.clientWidth);
    if (drawn.length !== 1) note("not one drawing", figure);
  }
  return faults;
}

addEventListener("load", () => {
  const found = [...document.querySelectorAll("iframe")].map((each) => [each.name, faultsOf(each)]);
  document.body.textContent = encodeURIComponent(JSON.stringify(Object.fromEntries(found)));
});
