// Times the frames of a drag and of a zoom, for tests/speed.js.

const STEPS = 120;

/** Sends one event in each frame, as a hand does, and then watches the picture come to rest. */
async function time(planner, name, type, [x, y]) {
  await planner.page.waitForTimeout(1000);
  const [moving, resting] = await planner.canvas.evaluate(
    async (canvas, { type, x, y, steps }) => {
      const frames = [];
      let last = await new Promise(requestAnimationFrame);
      for (let step = 0; step < steps + 40; step++) {
        const turn = (2 * Math.PI * step) / steps;
        const common = { bubbles: true, clientX: x, clientY: y };
        const event =
          type === "wheel"
            ? new WheelEvent(type, { ...common, deltaY: step < steps / 2 ? -20 : 10 })
            : new PointerEvent(type, {
                ...common,
                pointerId: 1,
                clientX: x + 300 * Math.sin(turn),
              });
        if (step < steps) canvas.dispatchEvent(event);
        await new Promise(requestAnimationFrame);
        frames.push(performance.now() - last);
        last = performance.now();
      }
      return [frames.slice(0, steps).sort((a, b) => a - b), frames.slice(steps)];
    },
    { type, x, y, steps: STEPS },
  );
  const [median, high, longest] = [0.5, 0.95, 1].map((share) =>
    moving[Math.floor(share * (STEPS - 1))].toFixed(0),
  );
  const rest = Math.max(...resting).toFixed(0);
  console.log(
    `${name}: median ${median} ms, 95 % under ${high}, longest ${longest}; at rest ${rest}`,
  );
}

/** @param {import("./planner.js").Planner} planner */
export async function timeFrames(planner) {
  if (await planner.button("Show secondaries").isVisible()) await planner.press("Show secondaries");
  const box = (await planner.canvas.boundingBox()) ?? { x: 0, y: 0, width: 0, height: 0 };
  const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
  const drag = async (name) => {
    await planner.page.mouse.move(x, y);
    await planner.page.mouse.down();
    await time(planner, name, "pointermove", [x, y]);
    await planner.page.mouse.up();
  };
  await drag("Drag, whole feeder");
  await time(planner, "Zoom", "wheel", [x, y]);
  await drag("Drag, zoomed in");
}
