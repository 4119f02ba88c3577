"""`python -m benchmarks.networks`: how the adjustment grows, and against a dense inverse."""

import itertools
import math
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.books import Book, Plan
from geocore import GRS80, geodetic_to_geocentric, read_measurements, write_points
from geocore.forms.inputs import Inputs
from geocore.survey.networks.adjustment import Adjusted, without_collections
from geocore.survey.networks.frames import Frame
from geocore.survey.networks.judging import judge
from geocore.survey.networks.model import COMPONENTS, Builder, Network, Role
from geocore.tasks import find_task

LARGE = Path(__file__).parents[2] / "shared/reference/networks/gama/large"
HUBS = 4


def grid_network(count: int) -> str:
    """A .gkf file: each point sees its four neighbours, and only the corners have coordinates."""
    random, width = np.random.default_rng(1), math.isqrt(count)
    places = 200 * (np.arange(count) // width + 1j * (np.arange(count) % width)) + random.normal(
        0, 20, (count, 2)
    ) @ [1, 1j]
    lines = []
    for point, place in enumerate(places):
        is_fixed = point in (0, width - 1, count - width, count - 1)
        given = f'x="{place.real:.4f}" y="{place.imag:.4f}" fix="xy"' if is_fixed else 'adj="xy"'
        lines += [f'<point id="{point}" {given}/>', f'<obs from="{point}">']
        for other in (point - width, point - 1, point + 1, point + width):
            if 0 <= other < count and abs(apart := places[other] - place) < 400:
                direction = (np.angle(apart) * 200 / np.pi + random.normal(0, 0.001)) % 400
                values = {"direction": direction, "distance": abs(apart) + random.normal(0, 0.003)}
                lines += [
                    f'<{kind} to="{other}" val="{each:.5f}"/>' for kind, each in values.items()
                ]
        lines.append("</obs>")
    head = '<gama-local><network><points-observations direction-stdev="10" distance-stdev="3">'
    return "\n".join([head, *lines, "</points-observations></network></gama-local>"])


def hub_network(count: int) -> Network:
    """GNSS vectors to each point from two of the hubs, and from the point before."""
    random, builder = np.random.default_rng(1), Builder()
    places = geodetic_to_geocentric(random.uniform([48, 18, 100], [49, 21, 900], (count, 3)), GRS80)
    builder.coordinates[builder.point("0", Role.FIXED)] = places[0].tolist()
    for point in range(1, count):
        for other in {point % HUBS, (point + 1) % HUBS, point - 1} - {point}:
            for kind, value in zip(
                COMPONENTS, places[point] - places[other] + random.normal(0, 0.005, 3), strict=True
            ):
                builder.observe(kind, (str(other), str(point)), value, 1)
            builder.correlate(25e-6 * (0.7 * np.eye(3) + 0.3))
    return builder.network(Frame.geocentric(GRS80))


def of_gama(text: str) -> Network:
    network = read_measurements(text).measurements.network
    assert network
    return network


@without_collections()
def adjusted(network: Network) -> Adjusted:
    """From no approximate coordinates to every ellipse and redundancy number."""
    found = judge(network, np.zeros(len(network.observations), dtype=bool), None)
    assert found.solution
    assert np.isfinite(found.uncertainty.major.sum() + found.solution.redundancy.sum())
    return found


def processor_time() -> float:
    """With that of the commands. Unlike a clock's, it leaves out the machine's other work."""
    commands = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + commands.ru_utime + commands.ru_stime


def seconds(action: Callable[..., object], *arguments: object) -> float:
    times = []
    for _round in range(3):
        start = processor_time()
        action(*arguments)
        times.append(processor_time() - start)
    return min(times)


def whole_task(route: str, text: str, **values: str) -> Callable[[], object]:
    """Each run has a blank line more, since a task remembers the book that it read last."""
    task, texts = find_task(route), (text + "\n" * blanks for blanks in itertools.count())

    def run() -> object:
        books = dict.fromkeys(("book", "observations"), next(texts))
        return task.report(Inputs(task, values | books)).sections[0].blocks

    return run


def growth() -> None:
    makers: dict[str, Callable[[int], Network]] = {
        "A grid": lambda count: of_gama(grid_network(count)),
        "GNSS hubs": hub_network,
    }
    for title, make in makers.items():
        # Ten small ones at a time, or the best of three would catch only the quiet moments.
        small = seconds(lambda network: [adjusted(network) for _each in range(10)], make(1000)) / 10
        large = seconds(adjusted, make(10_000))
        print(
            f"{title}: 1000 points {small:.2f} s, 10 000 points {large:.2f} s, {large / small:.1f}×"
        )


def of_a_plan(route: str, plan: Plan, turned: int | None = None) -> Callable[[], object]:
    """The whole task on a simulated book. One sight may be `turned` by 100 gon."""
    book = Book.of(plan, np.random.default_rng(1), 0)
    if turned is not None:
        book.values[turned, 2] += 100
    points = write_points(book.points(), "local", "txt").decode()
    return whole_task(route, book.text(), system="local", points=points)


def along_a_road(count: int, known_every: int) -> Plan:
    """Each free station sees six marks, and shares four with the next."""
    random, places = np.random.default_rng(1), {}
    marks = [
        [f"{'D' if n % known_every else 'K'}{side}{n}" for side in "LR"] for n in range(count + 2)
    ]
    for n, (left, right) in enumerate(marks):
        for name, across in ((left, 20), (right, -20), (f"S{n}", 0)):
            places[name] = random.normal([60.0 * n + (15 if name[0] == "S" else 0), across, 300], 3)
    setups = [
        (f"S{n}", [*marks[n - 1], *marks[n], *marks[n + 1]], list[str]())
        for n in range(1, count + 1)
    ]
    return Plan(places, setups)


def free_stations() -> None:
    for route, (title, known_every) in itertools.product(
        ("field-book", "network"), (("all", 1), ("a tenth of", 10))
    ):
        small, large = (
            seconds(of_a_plan(route, along_a_road(count, known_every))) for count in (100, 1000)
        )
        print(
            f"{route}, {title} the marks known: 100 free stations {small:.2f} s, "
            f"1000 {large:.2f} s, {large / small:.1f}×"
        )


def gross_errors() -> None:
    """On nine points, with each sight in turn 100 gon wrong."""
    random = np.random.default_rng(1)
    places = {
        f"K{n}": np.array([400 * np.sin(n * 1.6), 400 * np.cos(n * 1.6), 300]) for n in range(4)
    }
    places |= {f"S{n}": random.uniform([-200, -200, 290], [200, 200, 310]) for n in range(5)}
    plan = Plan(
        places,
        [(name, [end for end in places if end != name], []) for name in places if name[0] == "S"],
    )
    sound = min(seconds(of_a_plan("network", plan)) for _round in range(5))
    ratios = [seconds(of_a_plan("network", plan, row)) / sound for row in range(40)]
    print(f"One gross error: {np.median(ratios):.1f}× a sound one, at worst {max(ratios):.1f}×")


def start_of_the_command() -> None:
    def run(*arguments: str) -> float:
        command = partial(
            subprocess.run, [sys.executable, *arguments], capture_output=True, check=True
        )
        return min(seconds(command) for _round in range(4))

    numpy = run("-c", "import numpy")
    examples = ([name, "--example"] for name in ("convert", "fit", "field-book", "network"))
    for arguments in (["--version"], ["--help"], *examples):
        ratio = run("-m", "geocore", *arguments) / numpy
        print(f"geocore {' '.join(arguments)}: {ratio:.1f}× importing NumPy")


def gamas_networks() -> None:
    names = "grid-1000", "railway-survey", "railway-survey-with-aproximate-xy"
    texts = [(LARGE / f"{name}.gkf").read_text(encoding="utf-8") for name in names]
    networks = [of_gama(text) for text in texts]
    own, whole = (
        [seconds(adjusted, each) for each in networks],
        [seconds(whole_task("network", each)) for each in texts],
    )
    solution = adjusted(networks[0]).solution
    assert solution
    normals = solution.normals
    matrix = np.array(
        [
            normals.backward(normals.weigh(normals.forward(each)))
            for each in np.eye(solution.unknowns.count)
        ]
    )
    dense = seconds(np.linalg.inv, matrix)
    print(
        f"grid-1000: {own[0]:.2f} s, {own[0] / dense:.2f}× a dense inverse; the whole task "
        f"{whole[0]:.2f} s, {whole[0] / dense:.2f}×"
    )
    print(
        f"The railway with no approximations: {own[1]:.2f} s, {own[1] / own[2]:.2f}× that with "
        f"them; the whole task {whole[1]:.2f} s"
    )


if __name__ == "__main__":
    growth()
    free_stations()
    gross_errors()
    start_of_the_command()
    if LARGE.is_dir():
        gamas_networks()
