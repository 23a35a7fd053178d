// Computes an explorer's curves in the browser, from the description that web.py writes.
// It mirrors Explorer.frame and Model.solve; the browser tests hold the two to the same numbers.
"use strict";
window.schistoCompute = (() => {
  const TOLERANCE = 1e-7;
  const ORDER = 5;
  const MOST_STEPS = 200000;
  const MOST_PULSES = 20000;
  // An inflow to every state that is above zero. It keeps a dying one from being rounded to nothing.
  const TRICKLE = 1e-230;
  const FAILED = "The solver failed at these settings.";
  const TOO_LOW = "A state fell below 1e-200, too low for a computer to follow, and then began to grow again.";
  const SAME_TIME = 1e-12;
  // Dormand and Prince (1980): the weights of each stage's slopes, and of the gap between orders 5 and 4.
  const STAGES = [
    [1 / 5],
    [3 / 40, 9 / 40],
    [44 / 45, -56 / 15, 32 / 9],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
  ];
  const GAPS = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
  const MOST_TRIES = 30;

  /** The remainder, with the sign of the divisor, as in Python. */
  function mod(a, b) {
    const rest = a % b;
    return rest && rest < 0 !== b < 0 ? rest + b : rest;
  }

  /** Work out [operation, ...operands] as a complex number, [real, imaginary]. */
  function complex(tree) {
    if (!Array.isArray(tree)) return [tree, 0];
    const [operation, operands] = [tree[0], tree.slice(1).map(complex)];
    if (operation === "i") return [0, 1];
    if (operation === "+") return operands.reduce(([a, b], [c, d]) => [a + c, b + d]);
    if (operation === "*") return operands.reduce(([a, b], [c, d]) => [a * c - b * d, a * d + b * c]);
    const [[a, b], [power]] = operands;
    const [size, angle] = [Math.hypot(a, b) ** power, Math.atan2(b + 0, a) * power];
    return [size * Math.cos(angle), size * Math.sin(angle)];
  }

  /** A cubic's root, where it is real. See radicals.py. */
  function realPart(tree) {
    const [a, b] = complex(tree);
    return Math.abs(b) <= 1e-7 * Math.hypot(a, b) ? a : NaN;
  }

  const compile = (code) => new Function("mod", "realPart", "nan", `return (v) => ${code};`)(mod, realPart, NaN);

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
   * on stiff models. It gives the two best estimates of the new state, whose difference measures the error,
   * and the size of the terms that the other states put into each rate.
   * A slider's move takes thousands of steps, so they share their working arrays.
   */
  function stepper(rates, n) {
    const [slopes, matrix, state, change] = [n * n, n * n, n, n].map((size) => new Float64Array(size));
    const table = Array.from({ length: ORDER }, () => new Float64Array(n));
    const [swaps, flows] = [new Int32Array(n), new Float64Array(n)];
    const best = [...table.slice(-2), flows];
    return (t, y, h) => {
      const here = rates(t, y);
      flows.fill(0);
      for (let j = 0; j < n; j++) {
        const nudge = 1e-7 * (y[j] || h * here[j] || 1e-6);
        for (let i = 0; i < n; i++) state[i] = i === j ? y[i] + nudge : y[i];
        const moved = rates(t, state);
        for (let i = 0; i < n; i++) {
          slopes[i * n + j] = (moved[i] - here[i]) / nudge;
          if (i !== j) flows[i] += Math.abs(slopes[i * n + j] * y[j]);
        }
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
  function missed(rates, t, y, h, next) {
    const along = (share) => y.map((value, i) => value + share * (next[i] - value));
    const [start, middle, end] = [1e-6, 0.5, 1 - 1e-6].map((share) => rates(t + share * h, along(share)));
    const halves = middle.map((rate, i) => [Math.abs(rate - start[i]), Math.abs(end[i] - rate)]);
    return halves.map((both) => (Math.max(...both) > 4 * Math.min(...both) ? h * Math.max(...both) : 0));
  }

  /**
   * Return a function that carries a state from one time to another, choosing its own steps. Each error is
   * measured against its own state, however small, so that regrowth from a trough comes on time.
   */
  function integrator(rates, model, longest) {
    const n = model.size;
    const step = stepper(rates, n);
    // The ends of the lines along which to look for a jump. One at a level of a state can deflect the step.
    const ends = (t, y, dt, fine) => {
      if (model.jumps) return [fine, rates(t, y).map((rate, i) => y[i] + dt * rate)];
      return model.seasonal ? [y] : [];
    };
    let h = longest;
    let steps = 0;
    return (t, y, end) => {
      // No step is short enough for a jump, or for a state that starts from zero. This one crosses them.
      const shortest = 1e-13 * Math.max(Math.abs(t), Math.abs(end));
      while (t < end) {
        if (!y.every((value) => Math.abs(value) < 1e100) || ++steps > MOST_STEPS) throw new Error(FAILED);
        const last = h >= end - t;
        const dt = last ? end - t : h;
        const [rough, fine, flows] = step(t, y, dt);
        const jumps = ends(t, y, dt, fine).map((next) => missed(rates, t, y, dt, next));
        let error = 0;
        for (let i = 0; i < n; i++) {
          let gap = Math.abs(fine[i] - rough[i]);
          for (const each of jumps) gap += each[i];
          const size = Math.max(Math.abs(y[i]), Math.abs(fine[i]), 1e-6 * dt * flows[i], TRICKLE);
          error = Math.max(error, gap / size / TOLERANCE);
          const blowsUp = dt <= shortest && Math.abs(y[i]) > 1 && gap > 1e-3 * size;
          if (blowsUp) throw new Error(FAILED);
        }
        const accepted = error <= 1 || dt <= shortest;
        if (accepted) [t, y] = [last ? end : t + dt, y.map((_, i) => fine[i])];
        const factor = Number.isFinite(error) ? 0.8 * error ** (-1 / ORDER) : 0;
        const wanted = dt * Math.min(4, Math.max(0.1, factor));
        if (!(last && accepted)) h = Math.min(longest, Math.max(shortest, wanted));
      }
      return y;
    };
  }

  /**
   * Return a function that crosses a short, smooth stretch in a few of Dormand and Prince's explicit steps, which
   * need no matrix. Where those are not enough, as in a stiff model, it leaves the stretch to `surely`.
   */
  function sprinter(rates, n, surely) {
    const trial = new Float64Array(n);
    let h = Infinity;
    function sprint(t, y, end) {
      const slopes = [rates(t, y)];
      for (let tries = 0; tries < MOST_TRIES; tries++) {
        const dt = Math.min(h, end - t);
        for (let k = 1; k <= STAGES.length; k++) {
          const weights = STAGES[k - 1];
          for (let i = 0; i < n; i++) {
            let slope = 0;
            for (let j = 0; j < k; j++) slope += weights[j] * slopes[j][i];
            trial[i] = y[i] + dt * slope;
          }
          slopes[k] = rates(t, trial);
        }
        let error = 0;
        for (let i = 0; i < n; i++) {
          let gap = 0;
          for (let j = 0; j < GAPS.length; j++) gap += GAPS[j] * slopes[j][i];
          error = Math.max(error, Math.abs(dt * gap) / Math.max(Math.abs(trial[i]), TRICKLE) / TOLERANCE);
        }
        if (!(error < Infinity)) break;
        if (error <= 1 && dt === end - t) return Array.from(trial);
        if (error <= 1) [t, y, slopes[0]] = [t + dt, Array.from(trial), slopes.at(-1)];
        h = dt * Math.min(4, Math.max(0.2, 0.85 * error ** -0.2));
      }
      h = Infinity;
      return undefined;
    }
    // After each failure in a row, it sits out twice as many stretches.
    let [waiting, wait] = [0, 1];
    return (t, y, end) => {
      if (t >= end || waiting-- > 0) return surely(t, y, end);
      const reached = sprint(t, y, end);
      [waiting, wait] = reached ? [0, 1] : [wait - 1, 2 * wait];
      return reached ?? surely(t, y, end);
    };
  }

  /** Map each time at which something happens to the pulses that act then, in the order listed. */
  function schedule(pulses, v, times) {
    const [first, last] = [times[0], times.at(-1)];
    const close = SAME_TIME * Math.max(Math.abs(first), Math.abs(last));
    const events = new Map(times.map((time) => [time, []]));
    // Times that all but equal one another fall in the same slot of this width, or in the next.
    const slot = (time) => Math.round(time / close);
    const known = new Map(times.map((time) => [slot(time), time]));
    for (const pulse of pulses) {
      let due = pulse.times(v);
      if (pulse.repeats) {
        const [interval, start, stop = last] = due;
        const count = Math.floor((Math.min(stop, last) - start) / interval + 1e-9) + 1;
        if (!(interval > 0 && count <= MOST_PULSES + 1)) throw new Error("The pulses come too often.");
        due = Array.from({ length: count }, (_, i) => start + i * interval);
      }
      for (const wanted of due) {
        const near = [0, -1, 1].map((offset) => known.get(slot(wanted) + offset));
        const time = near.find((each) => Math.abs(each - wanted) <= close) ?? wanted;
        known.set(slot(time), time);
        if (first <= time && time <= last) events.set(time, [...(events.get(time) ?? []), pulse]);
      }
    }
    return [...events].sort((a, b) => a[0] - b[0]);
  }

  /** Follow the model. Each row is time and the states; a pulse gives one row before and one after. */
  function run(model, v, times, trickle, depths) {
    const at = (t, y) => {
      v[0] = t;
      return put(v, 1, y);
    };
    const rates = (t, y) => {
      const found = model.rates(at(t, y));
      for (let i = 0; i < model.size; i++) {
        if (y[i] > 0 && y[i] < 1e-150) {
          found[i] += trickle;
          depths.sunk[i] = true;
        } else if (y[i] > 1e-100 && depths.sunk[i]) depths.returned = true;
      }
      return found;
    };
    const longest = (times.at(-1) - times[0]) / (model.seasonal ? 2000 : 1);
    const surely = integrator(rates, model, longest);
    const advance = model.seasonal || model.jumps ? surely : sprinter(rates, model.size, surely);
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

  /** Return the rows of a run, unless a state fell too low to follow, or a root became undefined. */
  function solve(model, v, times) {
    const depths = { sunk: Array(model.size).fill(false), returned: false };
    let rows;
    try {
      rows = run(model, v, times, TRICKLE, depths);
    } catch (error) {
      throw depths.returned ? new Error(TOO_LOW) : error;
    }
    const largest = (table, j) => table.reduce((most, row) => Math.max(most, Math.abs(row[j])), 0);
    if (depths.returned) {
      // If a larger trickle changes the result, it was the trickle that brought the state back.
      const other = run(model, v, times, 1e20 * TRICKLE, depths);
      const floors = rows[0].map((_, j) => 1e-9 * largest(rows, j));
      const differs = (row, i) => row.some((x, j) => Math.abs(x - other[i][j]) > 1e-4 * Math.abs(x) + floors[j]);
      if (rows.some(differs)) throw new Error(TOO_LOW);
    }
    // Each root is listed as its base and then its exponent.
    const roots = model.roots ? rows.map((row) => model.roots(put(v, 0, row))) : [[]];
    for (let j = 0; j < roots[0].length; j += 2) {
      const floor = -1e-9 * largest(roots, j);
      if (roots.some((row) => row[j] < floor && row[j + 1] % 1)) throw new Error(FAILED);
    }
    return rows.map((row) => row.map((x) => (Math.abs(x) < 1e10 * TRICKLE ? 0 : x)));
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
      constants: compile(source.model.constants ?? "[]"),
      rates: compile(source.model.rates),
      roots: source.model.roots && compile(source.model.roots),
      pulses: source.model.pulses.map((p) => ({ ...p, times: compile(p.times), after: compile(p.after) })),
    };
    const times = model?.until ? shares.map((s) => model.until * s * s) : sweep;

    return (positions) => {
      const setting = sliders.map((slider, i) => slider.positions[positions[i]]);
      const given = [...Array(2 + (model?.size ?? 0)).fill(0), ...setting, ...source.values];
      const v = Float64Array.of(...given, ...(model?.constants(given) ?? []));
      const rows = model ? solve(model, v, times) : [];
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
