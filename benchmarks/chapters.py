"""Each notebook's time, memory and weight, and each explorer's response in a kernel and on the site."""

import json
import time
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

from browsing import chromium
from tools.refresh import notebooks
from visiting import SITE

from .common import ROOT, report

# Linux only. The portable ru_maxrss would count the memory of this process, from which the kernel was forked.
PEAK = "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024 / 1e6)"
#: For each explorer: the seconds from a slider's event to the laid-out figure, for each end of each slider.
MOVES = """() => Object.fromEntries([...document.querySelectorAll('.schisto-explorer')].map(root => {
  const times = [...root.querySelectorAll('.slider, .choice')].flatMap(control => [0, -1].map(end => {
    const inputs = [...control.querySelectorAll('input')], [input] = inputs;
    const move = isToEnd => {
      const began = performance.now();
      if (input.type == 'range') input.value = isToEnd ? [input.min, input.max].at(end) : input.defaultValue;
      else (isToEnd ? inputs.at(end) : inputs.find(each => each.defaultChecked)).checked = true;
      input.dispatchEvent(new Event('input', {bubbles: true}));
      root.querySelector('.curves').getBoundingClientRect();
      return performance.now() - began;
    };
    const taken = [0, 1, 2, 3, 4].map(() => [move(true), move(false)][0]);
    return taken.sort((a, b) => a - b)[2] / 1000;
  }));
  return [root.getAttribute('aria-label'), times];
}))"""


def in_kernel(path: Path) -> tuple[list[float], float, dict[str, dict[str, list[float]]]]:
    """Return each cell's seconds, the kernel's peak megabytes, and each explorer's times."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, kernel_name="python3", timeout=900, shutdown_kernel="immediate")
    # The client would echo each picture of `interact` back to the busy kernel, which can stall it.
    client.comm_open_handlers = {}
    with TemporaryDirectory() as folder, client.setup_kernel(cwd=path.parent):
        client.reset_execution_trackers()
        seconds, result = [], Path(folder, "times.json")
        for place, cell in enumerate(notebook.cells):
            began = time.perf_counter()
            client.execute_cell(cell, place)
            seconds.append(time.perf_counter() - began)
        script = str(ROOT / "benchmarks/in_kernel.py")
        probe = f"__import__('runpy').run_path({script!r})['write']({str(result)!r})"
        peak = client.execute_cell(new_code_cell(PEAK), 0).outputs[0].text
        client.execute_cell(new_code_cell(probe), 0)
        return seconds, float(peak), json.loads(result.read_text(encoding="utf-8"))


def chapters() -> None:
    times = {}
    print(f"{'Notebook':32}{'seconds':>8}{'slowest cell':>14}{'MB in use':>11}")
    with chromium() as browser:
        for path in notebooks():
            seconds, memory, explorers = in_kernel(path)
            built = SITE / path.relative_to(ROOT).with_suffix(".html")
            with browser.new_page() as page:
                page.goto(built.as_uri(), timeout=120_000)
                static = page.evaluate(MOVES)
            name = f"{path.parent.name}/{path.stem}"
            times |= {
                f"{name}, {title}": each | {"static": static[title]} for title, each in explorers.items()
            }
            print(f"{name:32}{sum(seconds):8.1f}{max(seconds):14.1f}{memory:11.0f}", flush=True)
    print(f"{'Target':32}{30:8}{10:14}{500:11}")
    compare("in a kernel", {title: (mean(x["ours"]), mean(x["interact"])) for title, x in times.items()}, 0.5)
    slowest = {title: max(zip(x["static"], x["interact"], strict=True)) for title, x in times.items()}
    compare("on the site", slowest, 0.1)


def compare(where: str, pairs: dict[str, tuple[float, float]], target: float) -> None:
    """Report the median explorer, the three worst, and any other that misses."""
    ranked = sorted(pairs, key=lambda title: pairs[title][1] / pairs[title][0])
    report(f"Slider {where}, median of {len(ranked)} explorers", *pairs[ranked[len(ranked) // 2]], target)
    for place, title in enumerate(ranked):
        if place < 3 or pairs[title][0] > target * pairs[title][1]:
            report(f"  {title}", *pairs[title], target)
