"""python -m ci.sweep [FOLDER | FOLDER/NAME | NAME | FILE ...] --jobs 2"""

import argparse
import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main(argv=None):
    from ci.rebuild import rebuild

    parser = argparse.ArgumentParser("python -m ci.sweep", description="Check short solves of the public instances.")
    parser.add_argument("wanted", nargs="*", metavar="WHAT", help="folders, names or model files; all by default")
    parser.add_argument("--seconds", type=float, default=1.0, help="of CPU for one solve")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0, help="of the shuffles, the solves and the backends' turns")
    parser.add_argument("--all-backends", action="store_true", help="solve every form on every backend")
    parser.add_argument("--records", type=Path, metavar="FILE", help="append to this, and skip what it has")
    parser.add_argument("--points", type=Path, metavar="DIR", help="keep feasible points here for later runs")
    arguments = parser.parse_args(argv)
    rebuild()  # before minto is imported

    from ci.sweep.campaign import Campaign
    from ci.sweep.catalogue import select
    from ci.sweep.trial import Settings

    settings = Settings(arguments.seconds, arguments.seed, arguments.all_backends, arguments.points)
    campaign = Campaign(select(arguments.wanted), settings, arguments.records)
    try:
        campaign.run(arguments.jobs)
    finally:
        print(campaign.summary())
    return int(campaign.faults > 0)


if __name__ == "__main__":
    sys.exit(main())
