"""Measures excess cost, time and memory of our methods and of other solvers.

Each solver runs in a process of its own. Results are added to the output folder as they come.
"""

import argparse
import json
import math
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

from benchmarking.parts import METHODS, OWN_NETWORKS, PARTS, RACERS
from benchmarking.results import Result, Results, describe
from benchmarking.trial import Job
from generate import whole_number
from scn_deap import InputError
from scn_deap.errors import suggestion
from scn_deap.parallel.worker import keep_to_one_thread


def main() -> int:
    parser = _parser()
    given = parser.parse_args()
    parts = given.parts or ["compare", "race"]
    try:
        jobs = [job for part in parts for job in PARTS[part](given)]
        results = Results(given.out)
    except (InputError, OSError) as error:
        parser.error(str(error))
    keep_to_one_thread()  # in each solver's process, as the commands do
    _compile_kernels(jobs)
    failures = 0
    try:
        for number, job in enumerate(jobs, 1):
            name = f"{job.part}, {Path(job.network).name}, {job.label}, seed {job.seed}"
            print(f"{number} of {len(jobs)}: {name}", file=sys.stderr)
            if result := _measure(job):
                results.add(result)
            print(f"  {describe(result) if result else 'failed'}", file=sys.stderr)
            failures += not result
    finally:
        results.plot()
    print(f"{results.markdown(parts)}\nResults: {given.out}")
    return int(failures > 0)


def _measure(job: Job) -> Result | None:
    command = [sys.executable, "-m", "benchmarking.solvers", json.dumps(asdict(job))]
    done = subprocess.run(command, cwd=Path(__file__).parent, stdout=subprocess.PIPE)
    return None if done.returncode else asdict(job) | json.loads(done.stdout.splitlines()[-1])


def _compile_kernels(jobs: list[Job]) -> None:
    """Or the compiler's memory would count against the first job."""
    water = str(OWN_NETWORKS / "water")
    needs = {
        (job.network, job.solver) if job.solver == "default" else (water, "paper") for job in jobs
    }
    for network, solver in sorted(needs):
        _measure(Job("", network, solver, "", 1, 0.01, 1))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="parts:\n" + "\n".join(f"  {name:9} {run.__doc__}" for name, run in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("parts", nargs="*", type=_part, metavar="PART", help="default: compare race")
    add("--networks", nargs="+", help="names in runs/networks, folders, or folders of folders")
    add(
        "--methods", nargs="+", choices=[*METHODS, *RACERS[1:]], help="default: all that a part has"
    )
    add("--seeds", nargs="+", type=whole_number)
    add(
        "--time-limits", nargs="+", type=_seconds, help="seconds; 'none' for each solver's own stop"
    )
    add("--generations", type=whole_number, help="for plain, gaussian and growth")
    add(
        "--retailers", nargs="+", type=whole_number, default=[1000, 3000, 10_000], help="for growth"
    )
    add("--instance", type=whole_number, default=1, help="the seed of the generated networks")
    add("--workers", type=whole_number, default=2)
    add("--out", type=Path, default=Path("results/benchmark"))
    return parser


def _part(text: str) -> str:
    if text not in PARTS:
        raise argparse.ArgumentTypeError(f"'{text}' is unknown. {suggestion(text, PARTS)}")
    return text


def _seconds(text: str) -> float | None:
    if text == "none":
        return None
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number of seconds above 0")
    return float(text)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
