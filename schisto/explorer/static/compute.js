// Computes an explorer's curves in the browser, from the description that web.py writes.
// It mirrors Explorer.frame and Model.solve; the browser tests hold the two to the same numbers.
"use strict";
window.schistoCompute = (() => {
  const TOLERANCE = 1e-7;
  const ORDER = 5;
  const MOST_STEPS = 50000;
  const SAME_TIME = 1e-12;

  const compile = (code) => new Function("v", `const nan = NaN; return ${code};`);

  function put(v, start, values) {
    for (let i = 0; i < values.length; i++) v[start + i] = values[i];
    return v;
  }

  /** Factorise an n by n matrix, stored row after row, in place. `swaps` records the pivots. */
  function factorise(a, swaps, n) {
    for (let k = 0; k < n; k++) {
      let pivot = k;
      for (let i = k + 1; i < n; i++) if (Math.abs(a[i * n + k]) > Math.abs(a[pivot * n + k])) pivot = i;
      swaps[k] = pivot;
      for (let j = k; pivot !== k && j < n; j++) {
        const held = a[k * n + j];
        a[k * n + j] = a[pivot * n + j];
        a[pivot * n + j] = held;
      }
      for (let i = k + 1; i < n; i++) {
        const factor = (a[i * n + k] /= a[k * n + k]);
        for (let j = k + 1; factor && j < n; j++) a[i * n + j] -= factor * a[k * n + j];
      }
    }
  }

  /** Solve the factorised system for the right side `x`, in place. */
  function substitute(a, swaps, n, x) {
    for (let k = 0; k < n; k++) {
      const held = x[swaps[k]];
      x[swaps[k]] = x[k];
      x[k] = held;
      for (let i = k + 1; i < n; i++) x[i] -= a[i * n + k] * held;
    }
    for (let i = n - 1; i >= 0; i--) {
      for (let j = i + 1; j < n; j++) x[i] -= a[i * n + j] * x[j];
      x[i] /= a[i * n + i];
    }
  }

  /**
   * Return a function that takes one step of linearly implicit Euler with extrapolation, which stays stable
   * on stiff models. It gives the two best estimates of the new state; their difference measures the error.
   * A slider's move takes thousands of steps, so they share their working arrays.
   */
  function stepper(rates, n) {
    const [slopes, matrix, state, change] = [n * n, n * n, n, n].map((size) => new Float64Array(size));
    const table = Array.from({ length: ORDER }, () => new Float64Array(n));
    const [swaps, best] = [new Int32Array(n), table.slice(-2)];
    return (t, y, h) => {
      const here = rates(t, y);
      for (let j = 0; j < n; j++) {
        const nudge = 1e-7 * Math.max(Math.abs(y[j]), 1e-6);
        for (let i = 0; i < n; i++) state[i] = i === j ? y[i] + nudge : y[i];
        const moved = rates(t, state);
        for (let i = 0; i < n; i++) slopes[i * n + j] = (moved[i] - here[i]) / nudge;
      }
      for (let parts = 1; parts <= ORDER; parts++) {
        const dt = h / parts;
        for (let i = 0; i < n * n; i++) matrix[i] = -dt * slopes[i];
        for (let i = 0; i < n; i++) matrix[i * n + i] += 1;
        factorise(matrix, swaps, n);
        for (let i = 0; i < n; i++) state[i] = y[i];
        for (let k = 0; k < parts; k++) {
          const rate = k ? rates(t + k * dt, state) : here;
          for (let i = 0; i < n; i++) change[i] = rate[i];
          substitute(matrix, swaps, n, change);
          for (let i = 0; i < n; i++) state[i] += dt * change[i];
        }
        // Each entry of the table's new row comes from the entry before it and the one above that.
        for (let i = 0; i < n; i++) {
          let value = state[i];
          for (let k = 1; k < parts; k++) {
            const above = table[k - 1][i];
            table[k - 1][i] = value;
            value += ((parts - k) / k) * (value - above);
          }
          table[parts - 1][i] = value;
        }
      }
      return best;
    };
  }

  /** Extrapolation can overlook a jump in a rate. It shows as a change confined to one half of the step. */
  function missed(rates, t, y, h) {
    const [start, middle, end] = [1e-6, 0.5, 1 - 1e-6].map((share) => rates(t + share * h, y));
    const halves = middle.map((rate, i) => [Math.abs(rate - start[i]), Math.abs(end[i] - rate)]);
    return halves.map((both) => (Math.max(...both) > 4 * Math.min(...both) ? h * Math.max(...both) : 0));
  }

  /** Return a function that carries a state from one time to another, choosing its own steps. */
  function integrator(rates, n, longest, seasonal) {
    const step = stepper(rates, n);
    let h = longest;
    let steps = 0;
    return (t, y, end) => {
      // After many rounds of treatment a state can be tiny, and its regrowth must still be followed.
      const floor = 1e-3 * Math.max(Math.min(1, ...y.filter(Boolean).map(Math.abs)), 1e-100);
      const size = Math.max(floor, 1e-6 * Math.max(...y.map(Math.abs)));
      while (t < end) {
        const blownUp = !y.every((value) => Math.abs(value) < 1e100);
        if (blownUp || ++steps > MOST_STEPS) throw new Error("The solver failed at these settings.");
        const last = h >= end - t;
        const dt = last ? end - t : h;
        const [rough, fine] = step(t, y, dt);
        const jumps = seasonal && missed(rates, t, y, dt);
        let error = 0;
        for (let i = 0; i < n; i++) {
          const gap = Math.abs(fine[i] - rough[i]) + (jumps ? jumps[i] : 0);
          error = Math.max(error, gap / (size + Math.abs(fine[i])) / TOLERANCE);
        }
        if (error <= 1) [t, y] = [last ? end : t + dt, y.map((_, i) => fine[i])];
        const factor = Number.isFinite(error) ? 0.8 * error ** (-1 / ORDER) : 0;
        if (!(last && error <= 1)) h = Math.min(longest, dt * Math.min(4, Math.max(0.1, factor)));
      }
      return y;
    };
  }

  /** Map each time at which something happens to the pulses that act then, in the order listed. */
  function schedule(pulses, v, times) {
    const [first, last] = [times[0], times.at(-1)];
    const close = SAME_TIME * Math.max(Math.abs(first), Math.abs(last));
    const events = new Map(times.map((time) => [time, []]));
    const known = [...times];
    for (const pulse of pulses) {
      let due = pulse.times(v);
      if (pulse.repeats) {
        const [interval, start, stop = last] = due;
        const count = Math.floor((Math.min(stop, last) - start) / interval + 1e-9) + 1;
        if (!(interval > 0 && count < MOST_STEPS)) throw new Error("The pulses come too often.");
        due = Array.from({ length: count }, (_, i) => start + i * interval);
      }
      for (const wanted of due) {
        const time = known.find((each) => Math.abs(each - wanted) <= close) ?? wanted;
        known.push(time);
        if (first <= time && time <= last) events.set(time, [...(events.get(time) ?? []), pulse]);
      }
    }
    return [...events].sort((a, b) => a[0] - b[0]);
  }

  /** Solve the model. Each row is time and the states; a pulse gives one row before and one after. */
  function run(model, v, times) {
    const at = (t, y) => {
      v[0] = t;
      return put(v, 1, y);
    };
    const longest = (times.at(-1) - times[0]) / (model.seasonal ? 2000 : 1);
    const advance = integrator((t, y) => model.rates(at(t, y)), model.size, longest, model.seasonal);
    const rows = [];
    let [now, state] = [times[0], model.initial(v)];
    for (const [time, pulses] of schedule(model.pulses, v, times)) {
      [now, state] = [time, advance(now, state, time)];
      rows.push([now, ...state]);
      for (const pulse of pulses) state = pulse.after(at(now, state));
      if (pulses.length) rows.push([now, ...state]);
    }
    return rows;
  }

  function write(readout, value) {
    if (!Number.isFinite(value)) return "none";
    if (readout.words.length) return readout.words[Math.round(value)];
    const percent = readout.unit === "%";
    const digits = (percent ? 100 * value : value).toFixed(readout.digits);
    const text = digits.replace(/^-/, Number(digits) ? "−" : "");
    return percent ? `${text}%` : `${text} ${readout.unit}`.trim();
  }

  function live({ x, y, sliders, readouts, live: source }) {
    const shares = Array.from({ length: source.samples }, (_, i) => i / (source.samples - 1));
    const sweep = shares.map((s) => (x.log ? x.low * (x.high / x.low) ** s : x.low + s * (x.high - x.low)));
    const curves = source.curves.map((curve) => ({ ...curve, point: compile(curve.code) }));
    const readings = compile(source.readouts);
    const model = source.model && {
      ...source.model,
      initial: compile(source.model.initial),
      rates: compile(source.model.rates),
      pulses: source.model.pulses.map((p) => ({ ...p, times: compile(p.times), after: compile(p.after) })),
    };
    const times = model?.until ? shares.map((s) => model.until * s * s) : sweep;

    return (positions) => {
      const setting = sliders.map((slider, i) => slider.positions[positions[i]]);
      const v = Float64Array.of(...Array(2 + (model?.size ?? 0)).fill(0), ...setting, ...source.values);
      const rows = model ? run(model, v, times) : [];
      const lines = curves.map((curve) => {
        const points = curve.run
          ? rows.map((row) => curve.point(put(v, 0, row)))
          : (curve.fixed ? [0] : sweep).map((u) => curve.point(put(v, source.along, [u])));
        const [end, height] = points.at(-1);
        return height === undefined ? [[end, y.low], [end, y.high]] : points;
      });
      put(put(v, 0, rows.at(-1) ?? []), source.along, [x.high]);
      return { curves: lines, texts: readings(v).map((value, i) => write(readouts[i], value)) };
    };
  }

  function stored({ sliders, stored: { rows, frames } }) {
    return (positions) => {
      const index = sliders.reduce((sum, slider, i) => sum * slider.positions.length + positions[i], 0);
      const [curves, texts] = frames[index];
      return { curves: curves.map(([x, y]) => rows[x].map((value, i) => [value, rows[y][i]])), texts };
    };
  }

  /** Return a function from slider positions to {curves: [[x, y], ...] for each curve, texts}. */
  return (description) => (description.live ? live(description) : stored(description));
})();
