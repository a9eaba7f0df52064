// The share of people within each distance, today and under the plan in view. Both axes run from 0 to CURVE_STEPS.

const CURVE_STEPS = 1000;

function drawCurve(frame, curve, name) {
  const box = byId("curve");
  const { width, height } = box.getBoundingClientRect();
  const [left, bottom] = [58, height - 42];
  const x = (at) => left + (at / CURVE_STEPS) * (width - 16 - left);
  const y = (share) => bottom - (share / CURVE_STEPS) * (bottom - 8);
  const summed = (rises, total = 0) => rises.map((rise) => (total += rise));
  const text = (words, attributes) => drawing("text", { "text-anchor": "middle", ...attributes }, words);
  const at = summed(curve.at);
  const points = (shares) => shares.map((share, step) => `${x(at[step])},${y(share)}`);
  const parts = [
    text(frame.axes[0], { class: "title", x: (left + width) / 2, y: height - 6 }),
    text(frame.axes[1], { class: "title", transform: `translate(12 ${bottom / 2 + 4}) rotate(-90)` }),
  ];
  for (const [far, label] of curve.ticks) parts.push(text(label, { x: x(far), y: bottom + 16 }));
  for (const [share, label] of frame.shares) {
    parts.push(drawing("line", { x1: x(0), x2: x(CURVE_STEPS), y1: y(share), y2: y(share) }));
    parts.push(text(label, { x: left - 5, y: y(share) + 4, "text-anchor": "end" }));
  }
  if (curve.radius) {
    const [far, label] = curve.radius;
    parts.push(drawing("line", { class: "radius", x1: x(far), x2: x(far), y1: y(0), y2: y(CURVE_STEPS) }));
    parts.push(text(label, { x: x(far) + 4, y: bottom - 12, "text-anchor": "start" }));
  }
  const today = summed(curve.today);
  const kinds = [[frame.today, "muted"]];
  parts.push(drawing("polyline", { class: "today", points: points(today) }));
  if (curve.plan) {
    const plan = summed(curve.plan);
    const lower = plan.map((share, step) => Math.min(share, today[step]));
    parts.push(drawing("polygon", { points: [...points(today), ...points(lower).reverse()] }));
    parts.push(drawing("polyline", { class: "plan", points: points(plan) }));
    kinds.push([name, "blue"]);
  }
  for (const [from, to] of curve.worse) {
    parts.push(drawing("rect", { class: "worse", x: x(from), y: bottom - 5, width: Math.max(x(to) - x(from), 2), height: 5 }));
  }
  if (curve.worse.length) kinds.push([frame.worse, "red"]);
  box.replaceChildren(...parts);
  const dash = ([words, hue]) => ({ words, path: "M-1,-.25H1V.25H-1Z", fill: `var(--${hue})`, stroke: "none" });
  fillLegend(byId("curve-legend"), kinds.map(dash));
}
